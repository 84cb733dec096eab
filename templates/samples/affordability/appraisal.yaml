# Sample: an illustrative preventive treatment, with invented means and standard deviations.
data: prevention.csv  # or draws, in any form that `probabilistic` takes
currency: EUR
outcome: QALYs
threshold: 30000  # the most that one QALY may cost
comparator: Usual care  # current practice; the budget pays for the cost beyond it
population: 1000  # how many people would be treated
budget: 5000000  # the money there is for them all
budgets: [4000000, 6000000]  # further budgets, each with a curve of its own
