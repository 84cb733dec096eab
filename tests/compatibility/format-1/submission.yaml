format: 1
title: "format-1"
# applicant: Your organisation
profile: dhtc  # dhtc, nice, who, or a profile file
language: en  # en or da
# confidential: [cost]  # also writes copies without the costs, in redacted/
appraisals:  # each becomes a chapter, in this order
  - type: affordability
    # Sample: an illustrative preventive treatment, with invented means and standard deviations.
    data: prevention.csv  # or draws, in any form that `probabilistic` takes
    currency: EUR
    outcome: QALYs
    threshold: 30000  # the most that one QALY may cost
    comparator: Usual care  # current practice; the budget pays for the cost beyond it
    population: 1000  # how many people would be treated
    budget: 5000000  # the money there is for them all
    budgets: [4000000, 6000000]  # further budgets, each with a curve of its own
  - type: allocation
    # Sample: the three patient groups of Sendi and Al (Social Science & Medicine, 2003), Table 1.
    data: treatments.csv  # strategy, group, patients in the group, and cost and effect per patient; add cost_sd and effect_sd for risk
    currency: $
    budgets: [1000000, 500000]
    # all_or_nothing: [W3]  # given to the whole group or to no one
    # min_coverage: {Z: 80%}  # the least share of a group that must be treated
  - type: budget-impact
    # Sample: illustrative figures.
    entrants: [400, 420, 440, 460, 480]  # patients who start treatment in each year
    shares:  # of each year's entrants; one share stands for all years
      current: {Usual care: 100%}
      new:
        Usual care: [90%, 75%, 60%, 50%, 50%]
        Device: [10%, 25%, 40%, 50%, 50%]
    costs:  # per patient, by year since entry; 0 after the list ends
      Usual care: [30000, 24000, 24000, 20000, 20000]
      Device: [85000, 12000, 12000, 12000, 12000]
    currency: DKK
    budget: 8000000  # for each year's extra cost; remove the line if there is none
  - type: displacement
    # Sample: illustrative programmes, built around the increments in Sendi, Al, Gafni and Birch (2003).
    data: switch.csv  # each programme's total cost and effect; without cost_sd and effect_sd they are certain
    currency: $
    outcome: life-years
    before: [Usual care, Screening, Home visits, Health checks, Other programmes]  # funded today
    after: [New drug, No screening, Home visits, Health checks, Other programmes]  # funded after the switch
    budget: 44000000
    overspend_risk: 0.05  # the highest acceptable chance of exceeding the budget
    candidates:  # what could be given up to pay for it
      - {give_up: Screening, instead: No screening}
      - Home visits
      - Health checks
  - type: disutility
    # Sample: six strategies for reflux disease, from Eckermann, Briggs and Willan (2008), Table 1.
    data: reflux.csv  # one row for each strategy: strategy, cost, effect
    currency: USD
    outcome: weeks with symptoms
    better: lower  # higher, for an outcome such as QALYs
    threshold: 100
  - type: incremental
    # Sample: the six alternatives of the Danish Health Technology Council's annex (2021). The threshold is illustrative.
    data: alternatives.csv  # one row for each strategy: strategy, cost, effect
    currency: DKK
    outcome: QALYs
    threshold: 5000  # the most that one QALY may cost; remove the line if there is none
  - type: information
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
  - type: league
    # Sample: the eleven interventions of Murray, Evans, Acharya and Baltussen (Health Economics, 2000), Tables 1 and 4.
    data: interventions.csv  # strategy, group, cost and effect, each against doing nothing; a group's members exclude each other
    outcome: health units
    budgets: [170, 190]
    current: [a1, c1]  # what is funded today; remove the line if that does not matter
    # limits: {cash: 70, infrastructure: 100}  # the most there is of other resources, by their columns
  - type: markov
    # Sample: an illustrative model with invented inputs.
    model: model.yaml  # states, transitions, costs and effects; open it and see
    currency: DKK
    outcome: QALYs
    threshold: 300000  # the most that one QALY may cost; remove the line if there is none
    draws: 2000  # probabilistic analysis; remove the line to skip it
    # patients: 10000  # simulates individuals in place of the cohort
  - type: multicriteria
    # Sample: four invented treatments of migraine, with illustrative means and standard deviations.
    data: migraine.csv  # strategy, a column for each criterion and, if it is uncertain, one that ends in _sd
    currency: EUR
    outcome: responders
    threshold: 8000  # optional; shows the weights that equal this price for one more responder
    criteria:  # value runs from 0 at worst to 1 at best
      - {name: Response, worst: 0.1, best: 0.8, role: effect}
      - {name: Side effects, worst: 0.4, best: 0, points: [[0.1, 0.85]]}  # points bend the line: [measurement, value]
      - {name: Cost, worst: 5000, best: 0}
    distribution: truncated  # sampled measurements are never below zero
    ranking: [Response, Side effects]  # the first weighs at least as much as the second
    weights: {Cost: [0.1, 0.5]}  # a number, or [low, high]
  - type: portfolio
    # Sample: the three programmes of Sendi, Al and Zimmermann (2004), Table 1. The budget is illustrative.
    data: investments.csv  # each programme's total cost and effect, with standard deviations and their correlation
    currency: $
    outcome: QALYs
    threshold: 100000  # the value of one QALY
    distribution: truncated  # normal, cut at zero
    risk_free: 0.05  # the return on money that is not spent
    budget: 30000000  # split in advance, and reallocated at the year's end
  - type: probabilistic
    # Sample: illustrative draws for four invented treatments of back pain.
    costs: psa-costs.csv  # one column for each strategy, one row for each draw
    effects: psa-effects.csv  # laid out in the same way
    currency: EUR
    outcome: QALYs
    threshold: 30000  # the most that one QALY may cost; remove the line if there is none
    thresholds: [20000, 50000]  # further values to tabulate
    comparator: Usual care  # what the others are set against, one by one
    wta_ratio: 1  # 2 would ask twice as much for a QALY lost as is paid for one gained
  - type: sensitivity
    # Sample: illustrative one-way results, as a spreadsheet model would give them.
    data: one-way.csv  # parameter, value, strategy, cost, effect; or use `source` to vary a markov appraisal
    strategy: Device
    comparator: Usual care
    currency: DKK
    outcome: QALYs
    threshold: 300000  # the most that one QALY may cost; remove the line if there is none
