"""Step 4: from uncertain rows and a set to one certain program."""
