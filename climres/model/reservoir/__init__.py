"""Operating a reservoir, and scoring how well it serves."""
