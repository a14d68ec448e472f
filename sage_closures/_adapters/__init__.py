"""The door: Sage and networkx objects come in, and their own elements go out."""
