"""From samples or stated deviations to a set of parameter values."""
