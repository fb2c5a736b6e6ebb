"""The kinds of `[teams]`: who counts for a team."""
