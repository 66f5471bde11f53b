"""Analyses: tables from any ensemble, whatever its inflows and its scheme."""
