"""A study's policies, measures and targets, and the ensemble that judges them."""
