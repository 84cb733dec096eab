# To make a profile of your own, copy this file beside submission.yaml and name the copy under `profile`.
format: 1
name:
  en: In the format of the Danish Health Technology Council's 2021 annex
  da: I formatet fra Behandlingsrådets tekniske bilag fra 2021
source: "Danish Health Technology Council, Technical annex: Presentation of results with more than two alternatives"
date: 2021-09-23
sections:
  - {key: background, heading: {en: Background, da: Baggrund}}
  - {key: clinical, heading: {en: Clinical effectiveness and safety, da: Klinisk effekt og sikkerhed}, expected: true}
  - {key: patient, heading: {en: Patient perspective, da: Patientperspektivet}, expected: true}
  - {key: organisation, heading: {en: Organisational implications, da: Organisatoriske implikationer}, expected: true}
  - {key: economics, heading: {en: Health economics, da: Sundhedsøkonomi}, expected: true, appraisals: true}
  - {key: discussion, heading: {en: Discussion, da: Diskussion}}
# The annex sets no threshold, so neither does this profile.
defaults: {}
tables:
  incremental:
    columns: [strategy, cost, effect, delta_cost, delta_effect, icer, comparator, status]
