"""A sketch of what was assessed."""
