"""Step 8: what a solve returns, and its files."""
