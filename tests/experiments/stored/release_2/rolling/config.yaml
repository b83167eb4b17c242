choose: balanced
front: true
rolling:
  enabled: true
  window: null
  paths: null
backtest:
  enabled: false
  window: null
  refit: null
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
  samples: history.csv
  test_samples: recent.csv
  adjustable: null
  first_stage: null
  probability: null
  date: null
  covariates: null
  timeline:
  - late
uncertainty:
  _target_: polyhedral
  scale: null
  risk: null
  confidence: 0.95
  split: random
  seed: 0
  gamma: null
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
