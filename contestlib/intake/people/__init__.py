"""The operators and coaches that a log names."""
