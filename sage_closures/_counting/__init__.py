"""Counting, listing and sampling on ``0..n-1``. Nothing here sees a label."""
