# From a model to its uncertainty, the value of research and the budget. The base case is the textbook's (see
# model.yaml); the threshold, the population, the uptake, the budget and the study are illustrative.
format: 1
title: "Lamivudine added to zidovudine in HIV: a textbook model, with an illustrative threshold and budget"
currency: GBP
outcome: life-years
threshold: 7000
appraisals:
  - type: markov
    model: model.yaml
    draws: 10000
  - type: sensitivity
    source: markov
    two_way: [relative_risk, lamivudine]
  - type: probabilistic
    source: markov
  - type: information
    source: markov
    population: 2000
    years: 10
    discount: 3.5%
    groups:
      Costs of care: [care_A, care_B, care_C]
      Progression from CD4 200-500: [from_A.below_200, from_A.AIDS, from_A.death]
    studies:
      - name: Costing study
        design: normal
        parameters: [care_A, care_C]
        sd: [3000, 9000]
        n: [50, 200, 800]
        fixed_cost: 50000
        cost_per_patient: 200
  - type: budget-impact
    source: markov
    entrants: [2000, 2000, 2000, 2000, 2000]
    shares:
      current: {Monotherapy: 100%}
      new:
        Monotherapy: [80%, 60%, 40%, 30%, 30%]
        Combination: [20%, 40%, 60%, 70%, 70%]
    budget: 4000000
