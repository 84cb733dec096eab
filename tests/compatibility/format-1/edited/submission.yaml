appraisals:
- data: data.csv
  notebook: own.ipynb
  type: incremental
date: '2026-01-31'
format: 1
profile: profile.yaml
title: A test
