"""A simulated network: the `network` module, UDP sockets, and a bridge to real ones."""
