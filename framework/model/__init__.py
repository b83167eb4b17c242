"""The model as arrays, with its stages and measures. Nothing here knows Pyomo."""
