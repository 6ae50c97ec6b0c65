"""What `solve` and `replan` share: progress, Ctrl-C, and delivering the result."""

import math
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import console
from gpu_fjsp.cli.console import number
from gpu_fjsp.cli.schedule_files import ScheduleFiles
from gpu_fjsp.cli.times import moment
from gpu_fjsp.errors import DeviceError, InputError, counted, warn
from gpu_fjsp.formats.schedules import schedule_document
from gpu_fjsp.model.extensions.clock import spell_date
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.solving.result import Result

_MOST_LINES_SHOWN = 20
_MOST_POINTS_SHOWN = 50
_TRUSTED = {
    "shop": "the shop: what it does not show as done or running has not started",
    "plan": "the plan, for every line that has no clear report",
}


def files_for(
    instance: str, out: tuple[Path, ...], gantt: tuple[Path, ...], colour: str, fold: bool
) -> ScheduleFiles:
    for path in out:
        if path.exists() and os.path.lexists(instance) and path.samefile(instance):
            raise InputError(f"{path} is the instance itself; write the schedule to another file")
    return ScheduleFiles(out, gantt, colour, fold)


def deliver(
    run: Callable[..., Result], files: ScheduleFiles, as_json: bool, **settings: Any
) -> None:
    interrupted = threading.Event()
    failure = None

    def interrupt() -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()
        os.write(2, b"stopping with the best schedule so far; a second Ctrl-C quits at once\n")

    with console.progress(line_seconds=1) as update, console.on_interrupt(interrupt):

        def watch(best: float, evaluations: int, spent: float) -> bool:
            found = f"best {number(best, 3)}" if math.isfinite(best) else "no schedule judged"
            update(spent, f"{found} after {evaluations:,} evaluations")
            return interrupted.is_set()

        try:
            result = run(watch=watch, **settings)
        except DeviceError as error:
            if error.result is None:
                raise
            result, failure = error.result, error

    fields = result.facts()
    if as_json:
        console.print_json(schedule_document(result.schedule, fields))
    else:
        _print(result)
    files.write(result.schedule, fields, result.front)
    if result.alpha == 1 and (late := result.measures["late_jobs"]):
        warn(
            f"{late} of {result.schedule.instance.job_count} jobs {'is' if late == 1 else 'are'} "
            "late, because only the makespan was minimised; --objective total_tardiness or "
            "--alpha 0.5 heeds the due dates"
        )
    if failure:
        raise failure
    if interrupted.is_set():
        raise KeyboardInterrupt


def _print(result: Result) -> None:
    instance = result.schedule.instance
    if result.front:
        _print_front(result)
    elif instance.operation_count <= _MOST_LINES_SHOWN:
        _print_lines(result.schedule)
    console.print_fields(
        {"instance": result.instance}
        | ({"points": len(result.front)} if result.front else _costs(result))
        | _of_online_run(result)
        | _of_replanning(result)
        | {
            "evaluations": f"{result.evaluations:,} in {result.seconds:.2f} s",
            "stopped by": result.stopped_by.replace("_", " "),
        }
    )


def _print_lines(schedule: Schedule) -> None:
    has_workers = bool(schedule.instance.workers)
    has_marks = any(line.fact or line.pinned for line in schedule)
    titles = ["job", "operation", "machine", *["worker"] * has_workers]
    rows = (
        [
            line.job,
            line.operation_name or line.operation,
            line.machine,
            *[line.worker] * has_workers,
            *(moment(schedule.instance, time) for time in line[3:]),
            *[line.fact or "pinned" * line.pinned] * has_marks,
        ]
        for line in schedule
    )
    left = (0, *range(titles.index("machine"), len(titles)))
    titles += ["setup start", "start", "end", *[""] * has_marks]
    console.print_table(titles, rows, left=(*left, *[len(titles) - 1] * has_marks))
    click.echo()


def _print_front(result: Result) -> None:
    shown = result.front[:_MOST_POINTS_SHOWN]
    rows = (
        [place, *(number(point.measures[name]) for name in result.pareto)]
        for place, point in enumerate(shown, 1)
    )
    console.print_table(["point", *result.pareto], rows, left=())
    rest = len(result.front) - len(shown)
    click.echo(f"and {rest} more, which --out or --json gives\n" if rest else "")


def _costs(result: Result) -> dict[str, object]:
    instance, is_noisy = result.schedule.instance, result.standard_error is not None
    is_makespan = result.alpha == 1 and not is_noisy
    optimal = " (reached, so the schedule is optimal)" * result.proven_optimal
    bound = number(result.lower_bound, 9 if is_makespan else 4)
    ends = f" ({spell_date(instance.clock.date(result.makespan))})" if instance.clock else ""
    weighed = (name for name in result.measures if name in result.goal.replace(",", "").split())
    return {
        "makespan": f"{number(result.makespan)}{ends}",
        "mean tardiness": number(result.mean_tardiness, 4) if instance.has_due_dates else None,
        **{
            name.replace("_", " "): number(result.measures[name])
            for name in weighed
            if name != "makespan"
        },
        "objective": None if is_makespan else f"{number(result.objective, 4)} ({result.goal})",
        "standard error": f"{number(result.standard_error, 4)}, in fresh scenarios"
        if is_noisy
        else None,
        "nominal objective": number(result.nominal_objective, 4),
        "lower bound": None if bound is None else f"{bound}{optimal}",
        "best known": result.best_known and f"{result.best_known} (gap {result.gap_percent:+.2f}%)",
    }


def _of_online_run(result: Result) -> dict[str, object]:
    return {
        "replannings": result.replannings,
        "moved in them": result.moved_operations,
        "with all known": number(result.hindsight, 4),
    }


def _of_replanning(result: Result) -> dict[str, object]:
    if (changes := result.changes) is None:
        return {}

    def operations(kind: str, pattern: str = "") -> str:
        return console.listed(
            [
                f"{one['job']}/{one['operation_name'] or one['operation']}" + pattern.format(**one)
                for one in changes[kind]
            ]
        )

    change, now = " {from} -> {to}", moment(result.schedule.instance, changes["at"])
    reported = changes["done"] or changes["running"]
    return {
        "facts": f"{counted(changes['facts'], 'operation')} begun before {now}",
        "trusted": _TRUSTED[changes["trust"]],
        "reported": f"{changes['done']} done, {changes['running']} running" if reported else None,
        "corrected": f"{counted(changes['corrected'], 'line')}, by hand or by an earlier report"
        if changes["corrected"]
        else None,
        "assumed": f"{counted(changes['assumed'], 'line')} to have run as planned",
        "overdue": operations("overdue") if changes["overdue"] else None,
        "on hold": operations("held") if changes["held"] else None,
        "pinned": counted(changes["pinned"], "line") if changes["pinned"] else None,
        "new": operations("new") if changes["new"] else None,
        "lost in a break": operations("lost") if changes["lost"] else None,
        "moved": operations("moved", change),
        "reassigned": operations("reassigned", change) if "reassigned" in changes else None,
        "became late": console.listed(changes["became_late"]),
    }
