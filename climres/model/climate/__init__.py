"""Changes in climate: deriving them, and applying them to a record."""
