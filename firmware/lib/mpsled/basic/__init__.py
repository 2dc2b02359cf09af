"""Drivers of a few kB. Each file stands alone, so it also works when copied to a board."""
