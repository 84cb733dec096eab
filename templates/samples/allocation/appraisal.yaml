# Sample: the three patient groups of Sendi and Al (Social Science & Medicine, 2003), Table 1.
data: treatments.csv  # strategy, group, patients in the group, and cost and effect per patient; add cost_sd and effect_sd for risk
currency: $
budgets: [1000000, 500000]
# all_or_nothing: [W3]  # given to the whole group or to no one
# min_coverage: {Z: 80%}  # the least share of a group that must be treated
