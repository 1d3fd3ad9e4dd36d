"""The YAML field book."""
