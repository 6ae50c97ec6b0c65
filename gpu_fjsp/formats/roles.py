"""What a column of a spreadsheet can be, and what a table."""

from enum import StrEnum, auto


class Role(StrEnum):
    JOB = auto()
    OPERATION = auto()
    OPERATION_NAME = auto()
    SEQUENCE = auto()
    MACHINE = auto()
    TIME = auto()
    PIECE_TIME = auto()
    QUANTITY = auto()
    QUANTITY_DONE = auto()
    SETUP = auto()
    DUE = auto()
    RELEASE = auto()
    WEIGHT = auto()
    PRIORITY = auto()
    FAMILY = auto()
    STATUS = auto()
    DONE = auto()
    REMAINING = auto()
    SETUP_START = auto()
    ACTUAL_MACHINE = auto()
    ACTUAL_WORKER = auto()
    READY = auto()
    FROM = auto()
    TO = auto()
    START = auto()
    END = auto()
    SHIFT = auto()
    DAYS = auto()
    DATE = auto()
    BREAK_START = auto()
    BREAK_END = auto()
    WORK_POWER = auto()
    SETUP_POWER = auto()
    IDLE_POWER = auto()
    WORKER = auto()
    SKILLS = auto()
    AFTER = auto()
    PARENT = auto()
    WAIT = auto()
    LEAD_TIME = auto()
    """A wait, but only on a row that has no work."""
    GROUP = auto()
    COUNT = auto()
    ATTENDANCE = auto()
    # Only a title gives these
    CORNER = auto()
    """Of a matrix whose rows are where a change comes from."""
    TURNED_CORNER = auto()
    SETTING = auto()
    VALUE = auto()
    QUANTITY_ORDERED = auto()
    """A quantity that only says which share of a plain time is completed."""
    SETUP_START_DATE = auto()
    START_DATE = auto()
    END_DATE = auto()
    IGNORED = auto()
    """Notes, and what --ignore-column names."""


POWER_ROLES = Role.WORK_POWER, Role.SETUP_POWER, Role.IDLE_POWER
MOMENT_ROLES = Role.SETUP_START, Role.START, Role.END
PROGRESS_ROLES = *MOMENT_ROLES, Role.REMAINING, Role.ACTUAL_MACHINE, Role.ACTUAL_WORKER
WAIT_ROLES = Role.WAIT, Role.LEAD_TIME
OPTION_ROLES = list(Role)[: list(Role).index(Role.CORNER)]
"""Those that --column can give."""


class Kind(StrEnum):
    LONG = auto()
    WIDE = auto()
    FLOW = auto()
    ROUTES = auto()
    ROUTE_TIMES = auto()
    JOBS = auto()
    PROGRESS = auto()
    MACHINES = auto()
    WORKERS = auto()
    SETTINGS = auto()
    SETUP_LIST = auto()
    SETUP_MATRICES = auto()
    TRANSPORT = auto()
    BREAKS = auto()
    BREAKDOWNS = auto()
    SHIFTS = auto()
    OVERTIME = auto()
    POWER = auto()


OPERATION_KINDS = (Kind.LONG, Kind.WIDE, Kind.FLOW, Kind.ROUTES)
SPAN_KINDS = (Kind.BREAKS, Kind.BREAKDOWNS, Kind.OVERTIME)
CALENDAR_KINDS = (Kind.SHIFTS, *SPAN_KINDS)
SETUP_KINDS = (Kind.SETUP_LIST, Kind.SETUP_MATRICES)
SHEET_KINDS = (
    "operations",
    Kind.JOBS,
    Kind.PROGRESS,
    Kind.MACHINES,
    Kind.WORKERS,
    "setups",
    Kind.SETTINGS,
    Kind.TRANSPORT,
    *CALENDAR_KINDS,
    Kind.POWER,
    "ignore",
)
"""Those that --sheet can give."""
