"""`[flood]`: flood frequency."""
