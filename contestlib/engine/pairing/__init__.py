"""Which line of another log answers each line."""
