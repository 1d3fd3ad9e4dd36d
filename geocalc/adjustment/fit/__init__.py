"""Fits a net's coordinates to its observations, and says why that fails where it does."""
