"""The lamp's peers: a simulated broker, a real one, and real Home Assistant."""
