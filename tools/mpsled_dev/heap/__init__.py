"""Keeps the heap that programs take from growing unseen, and `mpsled check` true to it."""
