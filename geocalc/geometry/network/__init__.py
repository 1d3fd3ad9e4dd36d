"""A net as a model for the adjustment loop, and why a net may not be determined."""
