# Sample: illustrative one-way results, as a spreadsheet model would give them.
data: one-way.csv  # parameter, value, strategy, cost, effect; or use `source` to vary a markov appraisal
strategy: Device
comparator: Usual care
currency: DKK
outcome: QALYs
threshold: 300000  # the most that one QALY may cost; remove the line if there is none
