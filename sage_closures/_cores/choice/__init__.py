"""Which engine counts a rule. ``race.py`` has the whole choice."""
