"""Step 7: checking plans against the set, and trying them on samples."""
