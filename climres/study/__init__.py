"""The study file: its schema, its inputs, and running every part that it describes."""
