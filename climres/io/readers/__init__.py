"""Readers by meaning: series, peaks, changes, geometry, statistics and climate models."""
