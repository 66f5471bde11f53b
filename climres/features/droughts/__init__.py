"""The yield in a rare drought."""
