"""`[adaptation]`: how much of each option it takes, and the cheapest package."""
