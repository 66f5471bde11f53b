"""How well one reservoir serves its purposes."""
