"""The second step: what each sheet, column and row is, and how its numbers are meant."""
