"""A plan that meets a changed shop: its facts, what is left to plan, and its repair."""
