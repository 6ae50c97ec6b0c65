"""Routines that build, change or compare one chromosome at a time."""
