"""How well the catchment model fits the recorded flow."""
