"""Run the pieces of an engine through an executor."""
