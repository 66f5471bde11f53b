"""The optional sections of a study, one module each."""
