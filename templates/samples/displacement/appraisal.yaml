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
