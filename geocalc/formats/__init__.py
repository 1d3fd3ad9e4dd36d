"""One file format each, to and from a Survey."""
