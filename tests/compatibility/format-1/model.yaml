# An illustrative model. Every number in it is invented.
states: [Stable, Progressed, Dead]
start: {Stable: 90%, Progressed: 10%}
cycles: 70
cycle_years: 1 / 2
counting: half-cycle  # or start, or end
discount: {cost: 3.5%, effect: 3.5%}

tables:
  mortality: {file: life-table.csv, key: age, value: risk}  # the yearly risk of death from other causes

parameters:
  # Numbers. One with a distribution is drawn; low and high are its range in sensitivity analysis.
  start_age: 65
  effect_years: 5
  progression: {value: 0.18, distribution: beta, se: 0.02, label: Yearly risk of progression}
  hazard_ratio: {value: 0.6, distribution: lognormal, low: 0.45, high: 0.8, label: Hazard ratio of progression}
  disease_deaths: {value: 0.25, distribution: gamma, se: 0.03, label: Yearly death rate after progression}
  price: {value: 45000, low: 35000, high: 55000, label: Yearly price of the new drug}
  care: {value: 90000, distribution: gamma, se: 15000, label: Yearly care after progression}
  utility_stable: {value: 0.8, distribution: beta, se: 0.03, label: Utility when stable}
  utility_progressed: {value: 0.55, distribution: beta, se: 0.05, label: Utility after progression}
  treated: 0
  # Formulas. `cycle` counts from 1.
  age: start_age + (cycle - 1) * cycle_years
  on_drug: treated * (cycle * cycle_years <= effect_years)
  other_deaths: prob_to_rate(lookup(mortality, age))
  dies: rate_to_prob(other_deaths, cycle_years)
  progresses: rate_to_prob(prob_to_rate(progression) * where(on_drug, hazard_ratio, 1), cycle_years)

strategies:  # each one overrides parameters
  Usual care: {}
  New drug: {treated: 1}

transitions:  # for one cycle; a state with no row is never left
  Stable:
    Stable: rest
    Progressed: (1 - dies) * progresses
    Dead: dies
  Progressed:
    Progressed: rest
    Dead: rate_to_prob(other_deaths + disease_deaths, cycle_years)

costs:  # for a year in the state, by category if you wish
  Stable: {Drug: price * on_drug, Care: 8000}
  Progressed: {Care: care}
entry_costs:  # paid once, on arriving
  Dead: {End of life: 60000}
effects:
  Stable: utility_stable
  Progressed: utility_progressed

scenarios:
  Treatment for 3 years: {effect_years: 3}
  Treatment for 10 years: {effect_years: 10}
