"""Plain records, verdicts, rulings and language: what every other package shares."""
