"""Which line answers which, how far each clock was off, and what the two lines of a QSO disagree in."""
