"""How good the schedules are."""
