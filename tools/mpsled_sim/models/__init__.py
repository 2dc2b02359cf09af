"""Chip models, read from the datasheets. They depend on neither the drivers nor the shim."""
