"""The host's own loops over slots and costs, where NumPy would need too many calls."""
