"""The ways to count a rule. ``contract.py`` says what each of them can do."""
