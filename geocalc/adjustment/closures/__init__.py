"""Misclosures and their tolerances, which need no adjustment of the net."""
