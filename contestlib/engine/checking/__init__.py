"""What each line fails, which lines count, and which clocks and remarks the judge is told of."""
