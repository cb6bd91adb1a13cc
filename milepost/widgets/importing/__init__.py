"""Opening a log: what was guessed about it, and the means to correct that."""
