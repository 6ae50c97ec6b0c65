import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_fjsp.algorithms import registry
from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.console import number
from gpu_fjsp.errors import DeviceError, InputError

if TYPE_CHECKING:
    from gpu_fjsp.runs.result import Result

_MOST_LINES_SHOWN = 20


@click.command("solve")
@click.argument("instance")
@click.option(
    "--algorithm", default=registry.DEFAULT, show_default=True, help=options.ALGORITHM_NAMES
)
@options.alpha
@click.option("--seed", default=0, show_default=True)
@click.option("--start", type=options.PATH, metavar="SCHEDULE", help="A schedule to improve.")
@options.outputs
@options.as_json
@options.search
@options.reading
def command(
    instance: str, out: tuple[Path, ...], gantt: tuple[Path, ...], as_json: bool, **settings: Any
) -> None:
    """Find a schedule for one instance. Ctrl-C still delivers the best so far."""
    from gpu_fjsp.api.solve import solve
    from gpu_fjsp.cli.schedule_files import ScheduleFiles
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import schedule_document

    files = ScheduleFiles(out, gantt)
    interrupted = threading.Event()
    failure = None
    for path in out:
        if path.exists() and os.path.lexists(instance) and path.samefile(instance):
            raise InputError(f"{path} is the instance itself; write the schedule to another file")
    shop = read(instance, **options.pop_reading(settings))

    def interrupt() -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    with console.progress(line_seconds=1) as update, console.on_interrupt(interrupt):

        def watch(best: float, evaluations: int, spent: float) -> bool:
            update(spent, f"best {number(best, 3)} after {evaluations:,} evaluations")
            return interrupted.is_set()

        try:
            result = solve(shop, watch=watch, **settings)
        except DeviceError as error:
            if error.result is None:
                raise
            result, failure = error.result, error

    if as_json:
        console.print_json(schedule_document(result.schedule, result.facts()))
    else:
        _print(result)
    files.write(result.schedule, result.facts())
    if failure:
        raise failure
    if interrupted.is_set():
        raise KeyboardInterrupt


def _print(result: "Result") -> None:
    instance = result.schedule.instance
    if instance.operation_count <= _MOST_LINES_SHOWN:
        lines = ([*line[:3], *map(number, line[3:])] for line in result.schedule)
        console.print_table(
            ["job", "operation", "machine", "setup start", "start", "end"], lines, (0, 2)
        )
        click.echo()
    optimal = " (reached, so the schedule is optimal)" * (result.objective == result.lower_bound)
    console.print_facts(
        {
            "instance": result.instance,
            "makespan": number(result.makespan),
            "mean tardiness": number(result.mean_tardiness, 4) if instance.has_due_dates else None,
            "objective": f"{number(result.objective, 4)} (alpha {result.alpha:g})"
            if result.alpha < 1
            else None,
            "lower bound": f"{number(result.lower_bound, 9 if result.alpha == 1 else 4)}{optimal}",
            "best known": result.best_known
            and f"{result.best_known} (gap {result.gap_percent:+.2f}%)",
            "evaluations": f"{result.evaluations:,} in {result.seconds:.2f} s",
            "stopped by": result.stopped_by.replace("_", " "),
        }
    )
