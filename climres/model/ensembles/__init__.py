"""One engine: some inflows, through some scheme, under some policy, measured."""
