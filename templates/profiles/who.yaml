# To make a profile of your own, copy this file beside submission.yaml and name the copy under `profile`.
format: 1
name:
  en: A generalized cost-effectiveness analysis, after the WHO guidelines
  da: En generaliseret omkostningseffektivitetsanalyse efter WHO's retningslinjer
source: "Murray, Evans, Acharya and Baltussen, Development of WHO guidelines on generalized cost-effectiveness analysis, Health Economics"
date: "2000"
sections:
  - {key: economics, heading: {en: Cost-effectiveness, da: Omkostningseffektivitet}, appraisals: true}
  - {key: background, heading: {en: Setting and interventions, da: Kontekst og interventioner}}
  - {key: clinical, heading: {en: Evidence of effect, da: Evidens for effekt}}
  - {key: patient, heading: {en: Equity and acceptability, da: Lighed og accept}}
  - {key: organisation, heading: {en: Feasibility, da: Gennemførlighed}}
  - {key: discussion, heading: {en: Discussion, da: Diskussion}}
lead: [league]
