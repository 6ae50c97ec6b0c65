"""The files that `--out` and `--gantt` ask for."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpu_fjsp.formats import schedules
from gpu_fjsp.formats.files import require_writable
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.report.gantt import files as gantt


@dataclass(frozen=True)
class ScheduleFiles:
    """Made before the work, so that a path that cannot be written is known by then."""

    tables: tuple[Path, ...]
    charts: tuple[Path, ...]

    def __post_init__(self) -> None:
        for path in self.tables:
            require_writable(path, schedules.SUFFIXES)
        for path in self.charts:
            require_writable(path, gantt.SUFFIXES)

    def write(self, schedule: Schedule, facts: Mapping[str, Any]) -> None:
        for path in self.tables:
            schedules.write_schedule(schedule, path, facts)
        for path in self.charts:
            gantt.write_gantt(schedule, path)
