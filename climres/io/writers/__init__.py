"""Writing results without losing anything."""
