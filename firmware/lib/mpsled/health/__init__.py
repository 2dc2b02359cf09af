"""Watching chips: finding resets and faults, mending, events."""
