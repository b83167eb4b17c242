"""Step 1: what the user brings, and the plugins that build it."""
