"""Light from lighting software or a desk: one layer of streams, and a module a protocol."""
