"""What a run writes: the declared tables, results.nc, the water balances and run.json."""
