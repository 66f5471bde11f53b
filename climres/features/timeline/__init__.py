"""`[timeline]`: when the targets stop being met, and what to build by when."""
