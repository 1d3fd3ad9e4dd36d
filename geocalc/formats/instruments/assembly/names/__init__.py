"""Which point a name stands for, where the file has no name, or one name for two places."""
