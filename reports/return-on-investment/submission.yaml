# The figures are those of Sendi, Al and Zimmermann (International Journal of Health Care Finance and Economics, 2004)
# and of Sendi, Al and Rutten (Value in Health, 2004), Table 1 in each.
format: 1
title: Health programmes as investments, after Sendi and others (2004)
currency: $
outcome: QALYs
threshold: 100000
appraisals:
  - type: portfolio
    id: ranking
    title: Return for the risk
    data: three-programmes.csv
    distribution: truncated
    draws: 100000
    risk_free: 0.05
    benchmark: A
  - type: portfolio
    id: reallocation
    title: When diversifying stops helping
    data: two-programmes.csv
    distribution: truncated
    draws: 50000
    risk_free: 0.05
    correlations:
      - {between: [A, B], of: effect, value: -0.5}
    budgets: [10000000, 20000000, 30000000]
    shares: [0, 0.25, 0.5, 0.75, 1]
