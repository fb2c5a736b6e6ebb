"""Every log against all the others: pairing, the cause of each failure, and the verdicts."""
