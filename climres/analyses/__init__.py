"""Ensembles, targets and options: how sure, where it breaks, and what fixes it."""
