"""From logs, a regulation and rulings to a judgement."""
