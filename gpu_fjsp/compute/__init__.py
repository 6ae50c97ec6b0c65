"""Chromosomes in a device's memory, and the code that decodes, breeds and improves them."""
