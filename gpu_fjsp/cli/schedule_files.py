"""The files that `--out` and `--gantt` ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpu_fjsp.errors import located
from gpu_fjsp.formats import schedules
from gpu_fjsp.formats.files import require_writable, write_atomically
from gpu_fjsp.formats.fronts import write_front_table
from gpu_fjsp.formats.sheets.writing.tables import require_cell_text
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Point, Schedule
from gpu_fjsp.report.gantt import files as gantt
from gpu_fjsp.report.gantt.chart import require_colour


@dataclass(frozen=True)
class ScheduleFiles:
    """Made before the work, so that a path that cannot be written is known by then."""

    tables: tuple[Path, ...]
    charts: tuple[Path, ...]
    colour: str
    fold: bool = False

    def __post_init__(self) -> None:
        for path in self.tables:
            require_writable(path, schedules.SUFFIXES)
        for path in self.charts:
            require_writable(path, gantt.SUFFIXES)

    def require_room_for(self, instance: Instance) -> None:
        """A workbook cannot hold every name, and not every shop has families."""
        require_colour(instance, self.colour)
        names = {
            "job": instance.job_names,
            "machine": instance.machines,
            "worker": instance.workers,
            "family": instance.families,
            "operation": instance.operation_names.values(),
        }
        for path in (path for path in self.tables if path.suffix.lower() == ".xlsx"):
            for kind, own in names.items():
                with located(f"{path}: the name of a {kind}"):
                    for name in own:
                        require_cell_text(name)

    def write(
        self, schedule: Schedule, fields: Mapping[str, Any], front: Sequence[Point] = ()
    ) -> None:
        """A picture of a front shows its first point."""
        for path in self.tables:
            if front and path.suffix.lower() != ".json":
                write_front_table(front, fields["pareto"], path)
            else:
                schedules.write_schedule(schedule, path, fields)
        for path in self.charts:
            if front and path.suffix.lower() == ".html":
                write_atomically(
                    path, gantt.front_page(front, fields["pareto"], fields["instance"], self.fold)
                )
            else:
                gantt.write_gantt(schedule, path, colour=self.colour, fold=self.fold)
