# The choices in each group but `case` are the installed plugins. Their
# options and defaults come from their dataclasses: see `hedgerow plugins`. Any other config that
# lacks one of these groups, such as a saved one, takes the choice made here.
defaults:
  - run_options
  - default_launcher
  - problem: vaccine
  - uncertainty: cutting_planes
  - scalarizer: epsilon_constraint
  - solver: highs
  - measure: worst_case
  - method: auto
  - forecast: none
  - case: null
  - _self_

# A run whose config has all the values listed under a name takes the settings in case/<name>.yaml.
# An experiment and the command line both override those.
cases:
  iran:
    problem: vaccine
    problem.data: null
  mpisppy:
    problem: mpisppy
  smps:
    problem: smps

hydra:
  # Microseconds keep apart commands that start together.
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  job:
    config:
      override_dirname:
        exclude_keys: [case]
