"""River systems: reservoirs, ponds and diversions on any network that drains downstream."""
