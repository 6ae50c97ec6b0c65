from functools import partial
from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options


@click.command("replan")
@click.argument("instance")
@click.argument("plan", type=options.PATH)
@click.option("--at", required=True, metavar="TIME", help="The time now, or its date.")
@options.one_run
@options.outputs
@options.as_json
@options.search
@options.reading
def command(
    instance: str, plan: Path, out: tuple[Path, ...], gantt: tuple[Path, ...], **settings: Any
) -> None:
    """Plan anew what has not begun.

    INSTANCE is the shop as it is now. PLAN is the schedule that was being run.
    """
    from gpu_fjsp.api.replan import replan
    from gpu_fjsp.cli.one_run import deliver, files_for
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import read_schedule

    files = files_for(instance, out, gantt, settings.pop("colour"))
    reading = options.pop_reading(settings)
    shop = read(instance, **reading)
    files.require_room_for(shop)
    lines = read_schedule(plan, shop, **options.spelling_in(instance, reading))
    deliver(partial(replan, shop, lines), files, **settings)
