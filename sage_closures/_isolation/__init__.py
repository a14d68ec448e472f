"""Isolated suborders: dominators, the tree that they form, and selections from it."""
