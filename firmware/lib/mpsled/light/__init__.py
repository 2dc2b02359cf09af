"""Levels to duties: curves, colour, zones, the budget and the player."""
