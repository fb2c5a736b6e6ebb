"""What each line fails, which lines count, and what is wrong with whole logs."""
