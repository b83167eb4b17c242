"""Checking plans against the set, and trying them on samples."""
