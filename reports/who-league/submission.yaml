# The figures are those of Murray, Evans, Acharya and Baltussen (Health Economics, 2000), Tables 1 and 4 and Figure 3.
# The standard deviations in uncertain.csv are illustrative: 10% of each cost and 20% of each effect.
format: 1
title: Generalized cost-effectiveness analysis, after Murray and others (2000)
profile: who
outcome: health units
appraisals:
  - type: league
    title: Eleven interventions in three groups
    data: interventions.csv
    budgets: [170, 190]
    current: [a1, c1]
  - type: league
    id: constrained
    title: With limits on cash and infrastructure
    data: interventions.csv
    budget: 170
    limits: {cash: 70, infrastructure: 100}
  - type: league
    id: tuberculosis
    title: Treatment and vaccination against tuberculosis
    data: tuberculosis.csv
    interactions:
      - between: [Treatment, Vaccination]
        burden: 1000
        combinations:
          - {of: [DOTS, BCG 50%], cost: 631}
          - {of: [DOTS, BCG 75%], cost: 726.5}
          - {of: [DOTS, BCG 100%], cost: 952}
  - type: league
    id: stochastic
    title: A stochastic league table, with illustrative uncertainty
    data: uncertain.csv
    budgets: [170, 400]
