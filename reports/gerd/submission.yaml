# Costs and outcomes: Eckermann, Briggs and Willan, Medical Decision Making, 2008, Table 1.
# They are per patient, over and above the cheapest strategy and the most effective one.
format: 1
title: Six strategies for gastro-oesophageal reflux disease
applicant: Example, with data from Eckermann, Briggs and Willan (2008)
currency: USD
outcome: weeks with symptoms
better: lower
threshold: 100
appraisals:
  - type: incremental
    data: strategies.csv
  - type: disutility
    data: strategies.csv
