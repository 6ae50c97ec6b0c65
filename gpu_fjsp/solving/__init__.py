"""A run from its options to its checked result: fitted, placed, searched and checked."""
