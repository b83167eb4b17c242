"""Many jobs: launching them, watching them and comparing them."""
