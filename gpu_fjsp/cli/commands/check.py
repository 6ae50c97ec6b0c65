from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.console import number
from gpu_fjsp.cli.times import with_date
from gpu_fjsp.errors import counted


@click.command("check")
@click.argument("instance")
@click.argument("schedule", type=options.PATH)
@options.alpha
@options.objective
@click.option("--at", metavar="TIME", help="Lines that began before this time or date are facts.")
@options.point
@options.charts
@options.as_json
@options.reading
def command(
    instance: str,
    schedule: Path,
    point: int | None,
    gantt: tuple[Path, ...],
    colour: str,
    fold: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Verify anyone's schedule, and list every violation."""
    from gpu_fjsp.api.checking import check, planned
    from gpu_fjsp.api.times import time_now
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import read_schedule
    from gpu_fjsp.model.goal import Goal

    reading = options.pop_reading(settings)
    goal = Goal.of(settings["alpha"], settings["objective"])
    shop = read(instance, **reading)
    spelling = options.spelling_in(instance, reading)
    lines = read_schedule(schedule, shop, point=point, **spelling)
    if settings["at"] is not None:
        settings["at"] = time_now(settings["at"], shop, spelling["date_order"])
    verdict = check(shop, lines, **settings)
    for path in gantt:
        from gpu_fjsp.report.gantt.files import draw_lines

        title = shop.name + ("" if verdict.feasible else " (infeasible)")
        kept, own, *_ = planned(shop, lines, settings["at"])
        draw_lines(kept, list(own), path, title, colour, fold)
    if as_json:
        internal = ("sequence", "workers", "cost")
        fields = {name: value for name, value in vars(verdict).items() if name not in internal}
        heading = {"version": 1, "feasible": verdict.feasible, "alpha": goal.alpha_number}
        console.print_json(heading | fields)
    elif verdict.feasible:
        shown = ("makespan", "total_tardiness", "late_jobs")
        others = {name: value for name, value in verdict.measures.items() if name not in shown}
        click.echo("The schedule is feasible.")
        console.print_fields(
            {
                "makespan": with_date(shop, verdict.makespan),
                "total tardiness": number(verdict.total_tardiness),
                "mean tardiness": number(verdict.mean_tardiness, 4),
                "late jobs": f"{len(verdict.late_jobs)} of {shop.job_count}",
                **{name.replace("_", " "): number(value) for name, value in others.items()},
                "objective": f"{number(verdict.objective, 4)} ({goal})",
            }
        )
    else:
        click.echo(f"The schedule has {counted(len(verdict.violations), 'violation')}:")
        click.echo("\n".join(f"  {violation}" for violation in verdict.violations))
    if not verdict.feasible:
        raise SystemExit(console.FAILED)
