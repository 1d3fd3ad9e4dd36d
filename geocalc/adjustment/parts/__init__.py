"""Makes the parts of a result from an adjustment."""
