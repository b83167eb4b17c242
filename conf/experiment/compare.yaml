# @package _global_
# The uncertainty sets side by side. Each group is one product of overrides, and gets its own table.
groups:
  every_sample:
    title: Each set holds every fitting sample
    overrides:
      - uncertainty=nominal,box,polyhedral,cutting_planes
      - scalarizer.grid=4
