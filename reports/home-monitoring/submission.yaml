# A whole submission: prose, a figure, references, a confidential price and the CHEERS checklist.
# The technology and every number are invented, and illustrative.
format: 1
title: Home monitoring in heart failure (illustrative)
applicant: Illustrative example
profile: dhtc
language: en  # da gives Danish headings, findings and numbers; the prose stays as it is written
currency: DKK
outcome: QALYs
threshold: 250000
confidential: [cost]
prose:
  clinical: text/clinical.md
  patient: text/patient.md
  organisation: text/organisation.md
  economics: text/economics.md
bibliography: text/references.bib
cheers: {5: clinical, 7: clinical, 8: economics, 9: economics, 10: economics, 21: patient}
appraisals:
  - type: incremental
    data: results.csv
    claims: claims.csv
  - type: probabilistic
    data: results.csv
    distribution: gamma
    comparator: Usual care
  - type: budget-impact
    entrants: [600, 650, 700, 700, 700]
    shares:
      current: {Usual care: 100%}
      new:
        Usual care: [80%, 60%, 45%, 40%, 40%]
        Home monitoring: [20%, 40%, 55%, 60%, 60%]
    costs:
      Usual care: [44000, 39000, 36000, 34000, 31000]
      Home monitoring: [71000, 42000, 38000, 36000, 33500]
    budget: 15000000
