# @package _global_
# Robust and stochastic plans of a two-stage model side by side: docs/guides/examples/island.md.
defaults:
  - override /problem: pyomo
problem:
  file: ${example:island/plan.py}
  uncertain: [demand, share]
  first_stage: [capacity, turbines]
  samples: ${example:island/history.csv}
  test_samples: ${example:island/recent.csv}
# Each job has a front of its own. Their cheapest plans have the same aim, and so compare fairly.
choose: cost
groups:
  island:
    title: The cheapest plan of each front, on synthetic days. The sets are sized for a risk of 5%
    overrides:
      - uncertainty=nominal,box,decision_cuts
      - uncertainty.risk=0.05
      - scalarizer.grid=4
    baseline:
      - uncertainty=scenarios
      - measure=mean,cvar
