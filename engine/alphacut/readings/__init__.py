"""Fuzzy rows made crisp at a level."""
