"""Instances as plain numbers, in the field's dialects."""
