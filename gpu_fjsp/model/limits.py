"""The largest inputs accepted. Readers test a claimed size before they allocate for it."""

from dataclasses import dataclass

from gpu_fjsp.errors import InputError

MAX_TICKS = 2**31 - 1
"""Kernels hold times as 32-bit integers."""
MAX_WEIGHT = 2**31 - 1
MAX_COST = 2**61
"""Leaves room in 64 bits for an annealing threshold on top of a cost."""


@dataclass(frozen=True)
class Limit:
    most: int
    of: str

    def enforce(self, count: int) -> None:
        if count > self.most:
            raise InputError(f"{count:,} {self.of} exceed the limit of {self.most:,}")


FILE_BYTES = Limit(128 * 2**20, "bytes")
WORKBOOK_BYTES = Limit(256 * 2**20, "bytes of unpacked workbook")
JSON_NESTING = Limit(32, "levels of nesting")
JSON_VALUES = Limit(30_000_000, "JSON values")
JOBS = Limit(250_000, "jobs")
OPERATIONS = Limit(250_000, "operations")
MACHINES = Limit(10_000, "machines")
WORKERS = Limit(10_000, "workers")
OPTIONS_WITH_WORKERS = Limit(10_000_000, "options of an operation, a machine and a worker")
ARCS = Limit(1_000_000, "precedences, counted between operations,")
SETUP_CELLS = Limit(25_000_000, "setup cells")
TRANSPORT_MACHINES = Limit(2_000, "machines with transport times")
LISTED_BREAKS = Limit(100_000, "breaks and breakdowns")
ALL_BREAKS = Limit(2_000_000, "breaks, counted for each machine and between all shifts,")
FACTORS = Limit(250_000_000, "factors, one for each scenario and operation,")
SHEET_CELLS = Limit(30_000_000, "spreadsheet cells")
