choose: balanced
front: true
rolling:
  enabled: true
  window: null
  paths: null
tracking:
  enabled: true
  uri: null
  experiment: hedgerow
problem:
  _target_: hedgerow.plugins.problems.pyomo_model.source.PyomoModel
  decimal: null
  encoding: null
  drop_gaps: false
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
  timeline:
  - late
uncertainty:
  _target_: hedgerow.plugins.uncertainty.polyhedral.Polyhedral
  scale: null
  risk: null
  confidence: 0.95
  split: random
  seed: 0
  gamma: null
scalarizer:
  _target_: hedgerow.plugins.scalarizers.epsilon_constraint.EpsilonConstraint
  max_seconds: null
  max_solves: null
  grid: 4
solver:
  _target_: hedgerow.plugins.solvers.highs.Highs
  gap: 0.0001
  time_limit: null
  threads: null
  options: {}
