# Costs and outcomes: the Danish Health Technology Council's technical annex of 23 September 2021.
# The annex gives no threshold, so this dossier reports the ranges and names no winner.
format: 1
title: Six alternatives
applicant: Example, with data from the Danish Health Technology Council's annex (2021)
currency: DKK
outcome: QALYs
appraisals:
  - type: incremental
    data: alternatives.csv
