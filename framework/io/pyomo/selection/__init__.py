"""Finding the data and the variables that a `Problem` names."""
