"""What can be measured of a schedule. Every vector of measures or weights has this order."""

MEASURES = ("makespan", "total_tardiness")
MAKESPAN, TOTAL_TARDINESS = range(len(MEASURES))
