# Sample: illustrative draws from an invented model of a medicine that prevents relapse.
costs: voi-costs.csv  # one column for each strategy, one row for each draw
effects: voi-effects.csv
parameters: voi-parameters.csv  # one column for each parameter, with the rows in the same order
currency: EUR
outcome: QALYs
threshold: 30000
population: 2000  # people affected each year
years: 10  # for how long the decision will stand
discount: 0.035
groups:  # parameters that one study would tell of together
  Both relapse risks: [relapse_usual, relapse_new]
studies:
  - name: Registry
    design: binary  # counts events among n patients
    parameters: [relapse_new]
    n: [50, 200, 1000]
    fixed_cost: 300000
    cost_per_patient: 1500
  - name: Trial
    design: trial_binary  # counts events among n patients in each of two arms
    parameters: [relapse_usual, relapse_new]
    n: [50, 200, 1000]
    fixed_cost: 800000
    cost_per_patient: 2500
