"""From credited lines to scores, places, teams and awards."""
