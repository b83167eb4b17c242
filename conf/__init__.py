"""Hydra configs: the defaults of a run, and the named studies."""
