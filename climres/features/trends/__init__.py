"""Whether the record is one population."""
