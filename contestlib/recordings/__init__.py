"""Entrants' audio recordings: decoding them, keeping them, placing them in time, and who owes one."""
