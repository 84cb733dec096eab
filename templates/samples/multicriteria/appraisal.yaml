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
