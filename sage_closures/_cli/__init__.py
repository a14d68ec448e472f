"""The ``sage-closures`` command."""
