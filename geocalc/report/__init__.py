"""A result as a document, and one renderer for each medium."""
