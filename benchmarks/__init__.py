"""How fast geocalc is, and whether it is right at that size. Run `python -m benchmarks --help`."""
