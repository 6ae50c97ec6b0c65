"""Answers to a planner's questions: why is an order late, and what does a new plan change?"""
