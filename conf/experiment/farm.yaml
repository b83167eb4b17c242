# @package _global_
# Two objectives, and sets learnt from samples: docs/guides/examples/farm.md.
defaults:
  - override /problem: pyomo
problem:
  file: ${example:farm/plan.py}
  uncertain: [crop_yield]
  samples: ${example:farm/history.csv}
  test_samples: ${example:farm/recent.csv}
groups:
  farm:
    title: Each set is sized for a risk of 5%, on synthetic harvests
    overrides:
      - uncertainty=nominal,box,polyhedral,cutting_planes,decision_cuts
      - uncertainty.risk=0.05
