"""`[spillway]`: the risk that a flood exceeds the spillway."""
