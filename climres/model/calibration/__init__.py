"""Fitting a catchment model to observed flow, and judging how far to trust it."""
