# Sample: an illustrative model with invented inputs.
model: model.yaml  # states, transitions, costs and effects; open it and see
currency: DKK
outcome: QALYs
threshold: 300000  # the most that one QALY may cost; remove the line if there is none
draws: 2000  # probabilistic analysis; remove the line to skip it
# patients: 10000  # simulates individuals in place of the cohort
