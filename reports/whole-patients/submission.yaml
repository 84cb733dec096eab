# The figures are those of Sendi and Al (Social Science & Medicine, 2003), Tables 1 and 3.
# The spreads and the start-up cost in skewed.csv, and the last chapter's rules of coverage, are illustrative.
format: 1
title: Whole patients within a budget, after Sendi and Al (2003)
currency: $
appraisals:
  - type: allocation
    title: Certain costs
    data: treatments.csv
    budget: 1000000
    budgets: [100000, 500000, 1100000, 1200000, 1450000]
  - type: allocation
    id: uncertain
    title: Uncertain costs, and a penalty for overspending
    data: uncertain.csv
    budget: 1000000
    budgets: [100000, 500000, 1500000]
    overspend_risk: 0.05
    overspend_price: 10
  - type: allocation
    id: cautious
    title: The least variance for a target
    data: uncertain.csv
    budget: 1000000
    overspend_price: 10
    objective: variance
    min_effect: 40000
  - type: allocation
    id: skewed
    title: Illustrative skewed costs and rules of coverage
    data: skewed.csv
    distribution: lognormal
    budget: 1000000
    all_or_nothing: [W3]
    min_if_offered: {V3: 50%}
    min_coverage: {Z: 100%}
