# Illustrative. Postmus and others (European Journal of Health Economics, 2013) give the median and interquartile
# range of each measurement (Table 1) and the ends of each scale (Table 2), but not their draws.
# strategies.csv holds the mean and standard deviation of the normal (live birth) or lognormal (twin pregnancy, cost)
# distribution that has those medians and ranges. The paper says that the strategies are correlated, but not how much:
# 0.9 is an assumption, as is the threshold. So the results resemble the paper's and do not reproduce them.
format: 1
title: Seven IVF strategies (illustrative, after Postmus and others, 2013)
outcome: live births
threshold: 20000
prose: {background: background.md}
appraisals:
  - type: multicriteria
    id: smaa
    title: Live birth, twin pregnancy and cost together
    data: strategies.csv
    criteria:
      - {name: Live birth, worst: 0.21, best: 0.71, role: effect, between_strategies: 0.9}
      - {name: Twin pregnancy, worst: 0.249, best: 0.001, distribution: lognormal, between_strategies: 0.9}
      - {name: Cost, worst: 32944, best: 8245, distribution: lognormal, between_strategies: 0.9}
  - type: probabilistic
    title: Live birth and cost alone, as acceptability curves
    source: smaa
    max_threshold: 80000
