from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import console, options


@click.command("export")
@click.argument("campaign", type=options.PATH, metavar="DIR")
@click.argument("instance")
@click.option("--algorithm", help="As runs.csv or the report names it.")
@click.option("--alpha")
@options.objective
@options.pareto
@options.uncertainty
@click.option("--online/--offline", default=None)
@click.option("--seed", type=int)
@options.point
@options.outputs
def command(
    campaign: Path,
    instance: str,
    point: int | None,
    out: tuple[Path, ...],
    gantt: tuple[Path, ...],
    **wanted: Any,
) -> None:
    """Take a schedule out of a campaign: the best of the runs that match.

    With --point, DIR may also be a front that `solve` wrote as .json or .xlsx. With neither --out
    nor --gantt, the schedule is printed as JSON.
    """
    from gpu_fjsp.cli.schedule_files import ScheduleFiles
    from gpu_fjsp.formats.schedules import schedule_document
    from gpu_fjsp.report.lookup import best_run, point_in_file

    files = ScheduleFiles(out, gantt, wanted.pop("colour"), wanted.pop("fold"))
    if campaign.is_file() and campaign.suffix.lower() in (".json", ".xlsx"):
        schedule, fields, front = point_in_file(campaign, instance, point or 1)
    else:
        schedule, fields, front = best_run(campaign, instance, point, **wanted)
    files.write(schedule, fields, front)
    if out or gantt:
        shown: tuple[str, ...] = ("algorithm", "alpha", "seed", "point", "objective")
        shown += ("goal", "standard_error") * ("standard_error" in fields)
        console.print_fields({name: fields.get(name) for name in shown})
    else:
        console.print_json(schedule_document(schedule, fields))
