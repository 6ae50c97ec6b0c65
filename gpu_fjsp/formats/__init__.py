"""Files in and out. Each instance format is a module, and a line in `registry.FORMATS`."""
