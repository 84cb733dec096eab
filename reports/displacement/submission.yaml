# The increments are those of Sendi, Al, Gafni and Birch (Social Science & Medicine, 2003).
# The paper does not give its draws, so the totals and the uncertainty in switch.csv are illustrative.
format: 1
title: Paying for a new programme, with illustrative uncertainty
currency: $
outcome: life-years
appraisals:
  - type: displacement
    id: increments
    title: The rule of Birch and Gafni, after Sendi and others (2003)
    data: increments.csv
    before: [Programme B]
    after: [Programme A]
  - type: displacement
    title: An illustrative portfolio
    data: switch.csv
    before: [Usual care, Screening, Home visits, Health checks, Other programmes]
    after: [New drug, No screening, Home visits, Health checks, Other programmes]
    budget: 44000000
    thresholds: [1000, 5000]
    candidates:
      - {give_up: Screening, instead: No screening}
      - Home visits
      - Health checks
