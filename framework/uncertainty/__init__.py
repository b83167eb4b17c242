"""Step 3: from samples or stated deviations to a set of parameter values."""
