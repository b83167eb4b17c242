# @package _global_
# Recourse on three scenarios, under each measure: docs/guides/examples/farmer.md.
defaults:
  - override /problem: pyomo
  - override /uncertainty: scenarios
problem:
  file: ${example:farmer/plan.py}
  uncertain: [crop_yield]
  first_stage: [acres]
  samples: ${example:farmer/years.csv}
groups:
  farmer:
    title: The farmer's profit over three equally likely years
    overrides:
      - measure=mean,cvar,worst_case
      - measure.tail=0.6666666667
      - measure.values_of_information=true
