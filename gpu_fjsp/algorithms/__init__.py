"""The searches. Each algorithm is a module, and a line in `registry.ALGORITHMS`."""
