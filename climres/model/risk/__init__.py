"""Frequency analysis, reliability methods and spillway risk."""
