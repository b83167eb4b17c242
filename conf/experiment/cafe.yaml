# @package _global_
# A backtest on a dated history, with and without a forecast: docs/guides/dated-history.md.
defaults:
  - override /problem: pyomo
  - override /uncertainty: decision_cuts
problem:
  file: ${example:cafe/kitchen.py}
  uncertain: [demand]
  samples: ${example:cafe/demand.csv}
  date: date
  covariates: [temperature]
backtest:
  enabled: true
groups:
  cafe:
    title: Each plan aims at a risk of 5%, on a synthetic demand
    overrides:
      - forecast=none,ridge
