"""Least squares, with no word of surveying. Throughout, v = A x + l and N = A' P A."""
