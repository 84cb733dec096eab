# Sample: illustrative draws for four invented treatments of back pain.
costs: psa-costs.csv  # one column for each strategy, one row for each draw
effects: psa-effects.csv  # laid out in the same way
currency: EUR
outcome: QALYs
threshold: 30000  # the most that one QALY may cost; remove the line if there is none
thresholds: [20000, 50000]  # further values to tabulate
comparator: Usual care  # what the others are set against, one by one
wta_ratio: 1  # 2 would ask twice as much for a QALY lost as is paid for one gained
