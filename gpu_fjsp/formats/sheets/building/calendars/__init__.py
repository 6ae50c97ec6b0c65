"""When machines and workers work: shifts, overtime, breaks and holidays."""
