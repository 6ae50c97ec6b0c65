from functools import partial
from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options


@click.command("replan")
@click.argument("instance")
@click.argument("plan", type=options.PATH)
@click.option("--at", required=True, metavar="TIME", help="The time now, or its date.")
@click.option(
    "--trust", metavar="shop|plan", help="Who is right about an operation with no clear report."
)
@click.option("--freeze", metavar="DURATION", help="Pin the lines that start within it, as in 8h.")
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
    from gpu_fjsp.api.times import time_now
    from gpu_fjsp.cli.one_run import deliver, files_for
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import read_schedule

    files = files_for(instance, out, gantt, settings.pop("colour"), settings.pop("fold"))
    reading = options.pop_reading(settings)
    shop = read(instance, **reading)
    files.require_room_for(shop)
    spelling = options.spelling_in(instance, reading)
    lines = read_schedule(plan, shop, **spelling)
    at = time_now(settings.pop("at"), shop, spelling["date_order"])
    deliver(partial(replan, shop, lines, at), files, **settings)
