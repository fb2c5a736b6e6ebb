"""What the rules read and write: the QSOs, their checks and the score sheet. The engine fills them in."""
