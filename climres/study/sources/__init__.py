"""The files that a study names: reading them once, and saying what was read."""
