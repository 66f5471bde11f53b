"""`[synthetic]`: generated flows."""
