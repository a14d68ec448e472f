"""Which engine counts a rule. ``entrants.py`` lists them, and ``race.py`` decides."""
