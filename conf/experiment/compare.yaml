# @package _global_
# The uncertainty sets side by side. Each group is one product of overrides, and gets its own table.
groups:
  every_sample:
    title: Each set holds every fitting sample
    overrides:
      - uncertainty=nominal,box,polyhedral,cutting_planes
      - scalarizer.grid=4
  # Costs compare fairly only at equal protection. The cheapest plan of each set shows that.
  same_guarantee:
    title: Each set fails at most 5% of the time, with 95% confidence
    overrides:
      - uncertainty=box,polyhedral,cutting_planes,ellipsoid,svc,pca,decision_cuts
      - uncertainty.risk=0.05
      - problem.objectives=[cost]
