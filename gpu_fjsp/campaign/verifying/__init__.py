"""Checking a stored campaign again, and repeating a sample of its runs."""
