"""Save a count as it goes, and go on from what was saved."""
