"""Schedules that a policy builds step by step, many side by side."""
