"""Chromosomes in a device's memory, and the compiled code that decodes, breeds and improves them."""
