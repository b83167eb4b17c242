"""From uncertain rows and a set to one deterministic program."""
