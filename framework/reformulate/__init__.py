"""From an uncertain model to the program that a solver sees, one step to a file."""
