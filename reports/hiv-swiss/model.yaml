# Highly active antiretroviral therapy (HAART) against none, after chapter 8 of Sendi (2005). Costs, hours and discount
# rates are the chapter's. The starting shares and all transition probabilities are illustrative.
# High, middle and low are CD4 counts of 500 or more, 200 to 499, and below 200.
states: [No AIDS high, No AIDS middle, No AIDS low, AIDS low, AIDS middle, AIDS high, Dead]
start: {No AIDS high: 20%, No AIDS middle: 40%, No AIDS low: 15%, AIDS low: 18%, AIDS middle: 6%, AIDS high: rest}
cycles: 120
cycle_years: 1 / 2

parameters:
  # Six-month risks. The strategies set those that treatment changes.
  aids_death: {value: 0.25, label: AIDS death at a low CD4 count, source: Illustrative}
  other_death: {value: 0.008, label: Death from other causes at first, source: Illustrative}
  aids_onset: {value: 0.16, label: AIDS onset at a low CD4 count, source: Illustrative}
  relative_risk: {value: 0.5, label: Relative risk on HAART, source: Illustrative}
  outlook: {value: 1, label: Multiplier of all worsening, source: Illustrative}
  late_years: {value: 8.5, label: Years until AIDS care costs more on HAART, source: Sendi's Table 2}
  # Monthly costs in 1997 francs, drawn afresh for each patient in each cycle.
  late_low: {value: 7101, distribution: triangular, low: 1697, high: 34868, varies: cycle, source: Sendi's Table 2}
  late_middle: {value: 4667, distribution: triangular, low: 1356, high: 21578, varies: cycle, source: Sendi's Table 2}
  national: {value: 0.86, distribution: triangular, low: 0.83, high: 0.88, varies: cycle, source: Sendi's chapter 8}
  wage: {value: 25, distribution: triangular, low: 20, high: 31, varies: cycle, source: Sendi's chapter 8}
  # Each patient has a discount rate of their own.
  insurer_rate: {value: 4%, distribution: triangular, low: 2.5%, high: 8%, varies: patient, source: Sendi's chapter 8}
  bond_rate: {value: 3.5%, distribution: triangular, low: 2%, high: 3.5%, varies: patient, source: Sendi's chapter 8}
  risk: outlook * where(haart, relative_risk, 1)
  falls: outlook * falling
  ageing: other_death * exp(0.02 * (cycle - 1))
  late: haart and cycle * cycle_years > late_years
  care: 12 * national
  work: -12 * wage

strategies:  # with monthly costs, and hours worked in a month
  No therapy:
    haart: 0
    rising: 0.05
    falling: 0.2
    cost_well: {value: 288, distribution: triangular, low: 145, high: 434, varies: cycle, source: Sendi's Table 2}
    cost_low: {value: 318, distribution: triangular, low: 169, high: 470, varies: cycle, source: Sendi's Table 2}
    cost_aids_middle: {value: 3779, distribution: triangular, low: 529, high: 20640, varies: cycle, source: Sendi's Table 2}
    cost_aids_low: {value: 6213, distribution: triangular, low: 870, high: 33930, varies: cycle, source: Sendi's Table 2}
    hours_high: {value: 110, distribution: normal, se: 82, varies: cycle, source: Sendi's Table 2}
    hours_middle: {value: 94, distribution: normal, se: 83, varies: cycle, source: Sendi's Table 2}
    hours_low: {value: 80, distribution: normal, se: 83, varies: cycle, source: Sendi's Table 2}
    hours_aids_high: {value: 102, distribution: normal, se: 84, varies: cycle, source: Sendi's Table 2}
    hours_aids_middle: {value: 59, distribution: normal, se: 79, varies: cycle, source: Sendi's Table 2}
    hours_aids_low: {value: 50, distribution: normal, se: 72, varies: cycle, source: Sendi's Table 2}
  HAART:
    haart: 1
    rising: 0.15
    falling: 0.14
    cost_well: {value: 1176, distribution: triangular, low: 972, high: 1372, varies: cycle, source: Sendi's Table 2}
    cost_low: {value: 1206, distribution: triangular, low: 996, high: 1408, varies: cycle, source: Sendi's Table 2}
    cost_aids_middle: {value: 1819, distribution: triangular, low: 1620, high: 1980, varies: cycle, source: Sendi's Table 2}
    cost_aids_low: {value: 2991, distribution: triangular, low: 1500, high: 6960, varies: cycle, source: Sendi's Table 2}
    hours_high: {value: 127, distribution: normal, se: 79, varies: cycle, source: Sendi's Table 2}
    hours_middle: {value: 113, distribution: normal, se: 80, varies: cycle, source: Sendi's Table 2}
    hours_low: {value: 95, distribution: normal, se: 83, varies: cycle, source: Sendi's Table 2}
    hours_aids_high: {value: 110, distribution: normal, se: 81, varies: cycle, source: Sendi's Table 2}
    hours_aids_middle: {value: 95, distribution: normal, se: 85, varies: cycle, source: Sendi's Table 2}
    hours_aids_low: {value: 63, distribution: normal, se: 77, varies: cycle, source: Sendi's Table 2}

transitions:
  No AIDS high: {No AIDS high: rest, No AIDS middle: falls, AIDS high: 0.05 * risk * aids_onset, Dead: ageing}
  No AIDS middle:
    No AIDS middle: rest
    No AIDS high: rising
    No AIDS low: falls
    AIDS middle: 0.2 * risk * aids_onset
    Dead: ageing
  No AIDS low: {No AIDS low: rest, No AIDS middle: rising, AIDS low: risk * aids_onset, Dead: ageing}
  AIDS high: {AIDS high: rest, AIDS middle: falls, Dead: ageing + 0.1 * risk * aids_death}
  AIDS middle: {AIDS middle: rest, AIDS high: rising, AIDS low: falls, Dead: ageing + 0.3 * risk * aids_death}
  AIDS low: {AIDS low: rest, AIDS middle: rising, Dead: ageing + risk * aids_death}

costs:  # what is produced is a negative cost
  No AIDS high: {Health care: care * cost_well, Productivity: work * hours_high}
  No AIDS middle: {Health care: care * cost_well, Productivity: work * hours_middle}
  No AIDS low: {Health care: care * cost_low, Productivity: work * hours_low}
  AIDS high: {Health care: care * cost_well, Productivity: work * hours_aids_high}
  AIDS middle:
    Health care: care * where(late, late_middle, cost_aids_middle)
    Productivity: work * hours_aids_middle
  AIDS low:
    Health care: care * where(late, late_low, cost_aids_low)
    Productivity: work * hours_aids_low
effects: {No AIDS high: 1, No AIDS middle: 1, No AIDS low: 1, AIDS high: 1, AIDS middle: 1, AIDS low: 1}

perspectives:
  Health care: {omit: Productivity, discount: insurer_rate}
  Societal: {include: [Health care, Productivity], discount: bond_rate}

scenarios:
  Optimistic: {outlook: 0.7, relative_risk: 0.35, late_years: 19}
  Pessimistic: {outlook: 1.3, relative_risk: 0.65, late_years: 5.5}
