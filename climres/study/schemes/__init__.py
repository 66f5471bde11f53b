"""A study's reservoir or river system, with its demands and its operator's record."""
