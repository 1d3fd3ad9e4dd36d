"""One engine for each command, from a Survey to a CommandResult. What they share is in geocalc/adjustment."""
