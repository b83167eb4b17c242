"""What the user states, and the reader that turns a Pyomo model into sparse rows."""
