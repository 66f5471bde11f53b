"""A module for each container, and for each agency's format."""
