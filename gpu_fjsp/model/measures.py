"""What can be measured of a schedule. Every vector of measures or weights has this order."""

MEASURES = (
    "makespan",
    "total_tardiness",
    "weighted_tardiness",
    "max_tardiness",
    "late_jobs",
    "total_flow_time",
    "total_setup_time",
    "total_workload",
    "max_workload",
    "moved_operations",
)
(
    MAKESPAN,
    TOTAL_TARDINESS,
    WEIGHTED_TARDINESS,
    MAX_TARDINESS,
    LATE_JOBS,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP_TIME,
    TOTAL_WORKLOAD,
    MAX_WORKLOAD,
    MOVED_OPERATIONS,
) = range(len(MEASURES))

ALL_MEASURES = len(MEASURES)
PAPER_MEASURES = 2
"""The first two, which every decoder and search gives at no extra cost."""

OF_ANY_SCHEDULE = MEASURES[:MOVED_OPERATIONS]
"""The last one needs an old plan."""
OF_DUE_DATES = MEASURES[TOTAL_TARDINESS:TOTAL_FLOW_TIME]
COUNTS = ("late_jobs", "moved_operations")
LARGEST_VALUES = ("makespan", "max_tardiness", "max_workload")
"""The others are sums."""
