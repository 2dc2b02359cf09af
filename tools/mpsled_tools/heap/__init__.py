"""Estimates the heap that a board file needs, and says whether its MCU has that."""
