"""Observations of the uncertain parameters."""
