"""What was measured: points, observations, units, and where each stood in its file."""
