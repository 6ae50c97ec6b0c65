"""What `verify` reports, and the runs that it reports on."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpu_fjsp.campaign.store.reader import Entry, Reader

COSTS = ("objective", "makespan", "mean_tardiness", "total_tardiness")
COUNTS = ("evaluations", "generations", "stopped_by")
CLAIMED_BOUND = "runs.lower_bound"
"""As it was stored, even if it has been withdrawn."""
DAMAGE = zlib.error, ValueError, IndexError, TypeError, AttributeError
"""What comes of reading a cell that was overwritten."""
_COLUMNS = (*COSTS, *COUNTS, CLAIMED_BOUND, "measures", "convergence", "details", "schedule")


@dataclass
class Verification:
    """What `verify` found.

    Attributes:
        checked: The stored schedules that it checked, those of fronts too.
        repeated: The runs that it made again.
        differences: A sentence for each. With none, the campaign holds.
        notes: What it could not check or repeat, and the libraries that have changed.
    """

    checked: int = 0
    repeated: int = 0
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class StoredRun(NamedTuple):
    entry: Entry
    seed: int
    row: dict[str, Any]

    def __str__(self) -> str:
        setting = self.entry.setting
        return f"{self.entry.instance.name}, {setting.algorithm}, {setting.goal}, seed {self.seed}"


def runs_of(reader: Reader, entry: Entry) -> Iterator[StoredRun]:
    for seed, *values in reader.runs(entry, _COLUMNS):
        yield StoredRun(entry, seed, dict(zip(_COLUMNS, values, strict=True)))
