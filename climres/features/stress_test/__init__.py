"""`[stress_test]`: how much change the scheme can take."""
