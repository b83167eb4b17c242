"""Column-and-constraint generation: scenarios are added as the plan fails in them."""
