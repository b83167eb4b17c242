"""A rolling horizon: planning again before each period, on paths of observations."""
