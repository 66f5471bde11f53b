"""What a study is checked for once it is read: sizes, doubtful values and idle keys."""
