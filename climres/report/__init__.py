"""Figures and the HTML page, from a study's outcome alone."""
