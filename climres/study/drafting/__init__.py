"""Drafting a study from a user's files: what each holds, which are used, and the study's text."""
