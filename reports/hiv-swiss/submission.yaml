# In the shape of Sendi and others (AIDS, 1999; chapter 8 of Sendi's thesis, 2005). Its transition probabilities were
# never published, so ours are invented and the results are no reproduction of the paper's.
format: 1
title: "Antiretroviral therapy from two perspectives: an illustrative model in the shape of Sendi's"
currency: CHF
outcome: life-years
appraisals:
  - type: markov
    model: model.yaml
    patients: 30000
    cohort_size: 3856
    resamples: 5000
