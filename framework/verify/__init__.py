"""Checking plans and bounds, apart from the code that produced them."""
