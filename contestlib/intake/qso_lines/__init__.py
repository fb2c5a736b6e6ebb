"""From the words of a QSO line to its values."""
