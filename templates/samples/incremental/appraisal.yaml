# Sample: the six alternatives of the Danish Health Technology Council's annex (2021). The threshold is illustrative.
data: alternatives.csv  # one row for each strategy: strategy, cost, effect
currency: DKK
outcome: QALYs
threshold: 5000  # the most that one QALY may cost; remove the line if there is none
