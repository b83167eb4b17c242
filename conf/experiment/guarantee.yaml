# @package _global_
# What each set charges for the same guarantee, in the first objective.
front: false
groups:
  guarantee:
    title: Each set fails at most as often as its risk, with 95% confidence
    overrides:
      - uncertainty=box,polyhedral,budget,cutting_planes,ellipsoid,svc,pca,decision_cuts
      - uncertainty.risk=0.01,0.02,0.05,0.1,0.2
    baseline: [uncertainty=nominal]
