choose: balanced
front: false
rolling:
  enabled: false
  window: null
  paths: null
backtest:
  enabled: true
  window: 10
  refit: 3
tracking:
  enabled: false
  uri: null
  experiment: hedgerow
problem:
  _target_: pyomo
  decimal: null
  encoding: null
  drop_gaps: false
  date_order: null
  file: shop.py
  data: null
  uncertain:
  - demand
  deviation: null
  support: null
  objectives: null
  samples: dated.csv
  test_samples: null
  adjustable: null
  first_stage: null
  probability: null
  date: date
  covariates: null
  timeline: null
uncertainty:
  _target_: box
  scale: null
  risk: null
  confidence: 0.95
  split: random
  seed: 0
  symmetric: true
scalarizer:
  _target_: epsilon_constraint
  max_seconds: null
  max_solves: null
  grid: 4
solver:
  _target_: highs
  gap: 0.0001
  time_limit: null
  threads: null
  options: {}
  accelerate: true
  without: []
measure:
  _target_: worst_case
  against: null
forecast:
  _target_: none
