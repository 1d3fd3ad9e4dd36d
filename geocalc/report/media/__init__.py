"""One renderer for each medium. registry.py lists them."""
