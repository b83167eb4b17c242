"""Optional short cuts. With `solver.accelerate=false`, the solver plugin does all the work."""
