"""The user's `Problem`, and the reader that compiles a Pyomo model into sparse arrays."""
