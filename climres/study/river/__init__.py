"""The water that a study has: its catchments, its futures and its inflows."""
