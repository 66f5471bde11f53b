"""`[uncertainty]`: the chance of each target, and what the spread comes from."""
