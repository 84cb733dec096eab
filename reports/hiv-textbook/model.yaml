# Zidovudine with and without lamivudine: Chancellor and others (PharmacoEconomics, 1997), as Briggs, Claxton and
# Sculpher teach it (Decision Modelling for Health Economic Evaluation, 2006). The standard errors of the costs and
# the range of the price are illustrative.
states: [CD4 200-500, CD4 below 200, AIDS, Death]
start: CD4 200-500
cycles: 20
cycle_years: 1
counting: end
discount: {cost: 6%, effect: 0%}

parameters:
  # Yearly moves observed under monotherapy. The textbook calls the three living states A, B and C.
  from_A: {counts: {stay: 1251, below_200: 350, AIDS: 116, death: 17}, label: From CD4 200-500}
  from_B: {counts: {stay: 731, AIDS: 512, death: 15}, label: From CD4 below 200}
  from_C: {counts: {stay: 1312, death: 437}, label: From AIDS}
  relative_risk: {value: 0.509, distribution: lognormal, low: 0.365, high: 0.71, label: Relative risk on lamivudine}
  zidovudine: {value: 2278, label: Yearly price of zidovudine}
  lamivudine: {value: 2086.5, low: 1500, high: 2700, label: Yearly price of lamivudine}
  care_A: {value: 2756, distribution: gamma, se: 550, label: Yearly care at CD4 200-500}
  care_B: {value: 3052, distribution: gamma, se: 600, label: Yearly care at CD4 below 200}
  care_C: {value: 9007, distribution: gamma, se: 1800, label: Yearly care with AIDS}
  treatment_years: 2
  combination: 0
  on_lamivudine: combination * (cycle <= treatment_years)
  risk: where(on_lamivudine, relative_risk, 1)
  drugs: zidovudine + lamivudine * on_lamivudine

strategies:
  Monotherapy: {}
  Combination: {combination: 1}

transitions:
  CD4 200-500:
    CD4 200-500: rest
    CD4 below 200: risk * from_A.below_200
    AIDS: risk * from_A.AIDS
    Death: risk * from_A.death
  CD4 below 200: {CD4 below 200: rest, AIDS: risk * from_B.AIDS, Death: risk * from_B.death}
  AIDS: {AIDS: rest, Death: risk * from_C.death}

costs:
  CD4 200-500: {Drugs: drugs, Care: care_A}
  CD4 below 200: {Drugs: drugs, Care: care_B}
  AIDS: {Drugs: drugs, Care: care_C}
effects: {CD4 200-500: 1, CD4 below 200: 1, AIDS: 1}

scenarios:
  Lamivudine for 3 years: {treatment_years: 3}
  Lamivudine for 5 years: {treatment_years: 5}
  Lamivudine for 10 years: {treatment_years: 10}
  Both discounted at 3.5%: {discount: 3.5%}
