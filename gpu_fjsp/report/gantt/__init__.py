"""Gantt charts, drawn and interactive."""
