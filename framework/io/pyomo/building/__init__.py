"""Running the user's code that builds a model: once as it stands, then with other data.

A `Builder` (a function or a file) shows its named data to a `Watch`. The first run's watch is a
`Trace`, which records that data. Each later run's is a `Substitution`, which replaces it.
"""
