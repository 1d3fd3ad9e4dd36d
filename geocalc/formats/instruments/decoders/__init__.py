"""One decoder for each format of instrument. Its `decode` fills a Job with what the file says, and no more."""
