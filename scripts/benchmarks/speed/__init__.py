"""How fast the CPU's code is, as ratios within one run."""
