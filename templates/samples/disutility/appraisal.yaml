# Sample: six strategies for reflux disease, from Eckermann, Briggs and Willan (2008), Table 1.
data: reflux.csv  # one row for each strategy: strategy, cost, effect
currency: USD
outcome: weeks with symptoms
better: lower  # higher, for an outcome such as QALYs
threshold: 100
