# Sample: the three programmes of Sendi, Al and Zimmermann (2004), Table 1. The budget is illustrative.
data: investments.csv  # each programme's total cost and effect, with standard deviations and their correlation
currency: $
outcome: QALYs
threshold: 100000  # the value of one QALY
distribution: truncated  # normal, cut at zero
risk_free: 0.05  # the return on money that is not spent
budget: 30000000  # split in advance, and reallocated at the year's end
