"""The adjustment by conditions with correlates, and its work."""
