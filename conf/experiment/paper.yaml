# @package _global_
# Figs. 11 to 13 of Gilani and Sahebi (2022), whose σ is `scale`: docs/explanations/paper.md.
scalarizer:
  grid: 0 # the payoff table and the balanced plan
groups:
  paper:
    title: The sets as they grow. At scale 1, each holds every fitting sample
    overrides:
      - uncertainty=box,polyhedral,cutting_planes
      - uncertainty.scale=0.2,0.4,0.6,0.8,1.0
    baseline: [uncertainty=nominal]
