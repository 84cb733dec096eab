# To make a profile of your own, copy this file beside submission.yaml and name the copy under `profile`.
format: 1
name:
  en: With a fully incremental analysis and net health benefit, as NICE asks
  da: Med fuld inkrementel analyse og netto sundhedsgevinst, som NICE beder om
source: "NICE's questions and answers, Changes to NICE's cost-effectiveness thresholds, for those from April 2026"
date: 2026-04
sections:
  - {key: background, heading: {en: Decision problem, da: Beslutningsproblem}}
  - {key: clinical, heading: {en: Clinical effectiveness, da: Klinisk effekt}}
  - {key: patient, heading: {en: Patient perspective, da: Patientperspektivet}}
  - {key: economics, heading: {en: Cost effectiveness, da: Omkostningseffektivitet}, appraisals: true}
  - {key: organisation, heading: {en: Resource impact, da: Ressourcetræk}}
  - {key: discussion, heading: {en: Interpretation, da: Fortolkning}}
# The thresholds apply only while the currency and the outcome are these.
defaults:
  currency: GBP
  outcome: QALYs
  thresholds: [25000, 35000]
tables:
  incremental:
    caption: {en: Fully incremental analysis, da: Fuld inkrementel analyse}
    headings:
      strategy: {en: Technology, da: Teknologi}
      status: {en: Dominance, da: Dominans}
  net_benefits:
    caption: {en: Net health benefit, da: Netto sundhedsgevinst}
    columns: [strategy, nhb, nmb]
    headings:
      strategy: {en: Technology, da: Teknologi}
wording:
  en:
    Strongly dominated: Dominated
    Extended dominated: Extendedly dominated
