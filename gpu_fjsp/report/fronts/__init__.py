"""The report on Pareto fronts."""
