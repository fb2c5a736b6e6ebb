"""What a dispute is worth: the effect of a ruling, worked out without making it."""
