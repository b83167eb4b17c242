"""MLflow: the store, the runs in it, and its UI."""
