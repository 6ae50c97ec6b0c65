"""Runs in batches: what is asked for, the chromosomes, the budgets and the checked results."""
