"""Drought stages: their levels of service, and the deployable output."""
