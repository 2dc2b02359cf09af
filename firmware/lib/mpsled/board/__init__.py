"""A board file's text to a checked description, and that to running objects."""
