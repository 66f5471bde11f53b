"""How the inflow changes in each future."""
