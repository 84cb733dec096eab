# Sample: the eleven interventions of Murray, Evans, Acharya and Baltussen (Health Economics, 2000), Tables 1 and 4.
data: interventions.csv  # strategy, group, cost and effect, each against doing nothing; a group's members exclude each other
outcome: health units
budgets: [170, 190]
current: [a1, c1]  # what is funded today; remove the line if that does not matter
# limits: {cash: 70, infrastructure: 100}  # the most there is of other resources, by their columns
