"""Every target in every scenario, where page one has no room for them all."""
