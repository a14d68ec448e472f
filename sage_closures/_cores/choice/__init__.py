"""Which engine counts a rule. ``counter.py`` enters some, and ``race.py`` decides."""
