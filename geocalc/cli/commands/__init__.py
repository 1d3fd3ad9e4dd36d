"""The commands that do not run an engine on each book. The others are made from their rows in geocalc/commands.py."""
