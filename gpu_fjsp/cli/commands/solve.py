from functools import partial
from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options


@click.command("solve")
@click.argument("instance")
@options.one_run
@options.online
@options.target
@click.option("--prove", is_flag=True, help="Then hand over to cpsat, for a proof.")
@click.option("--start", type=options.PATH, metavar="SCHEDULE", help="A schedule to improve.")
@options.outputs
@options.as_json
@options.search
@options.reading
def command(instance: str, out: tuple[Path, ...], gantt: tuple[Path, ...], **settings: Any) -> None:
    """Find a schedule for one instance. Ctrl-C still delivers the best so far."""
    from gpu_fjsp.api.solve import solve
    from gpu_fjsp.cli.one_run import deliver, files_for
    from gpu_fjsp.datasets.names import read

    files = files_for(instance, out, gantt, settings.pop("colour"), settings.pop("fold"))
    shop = read(instance, **options.pop_reading(settings))
    files.require_room_for(shop)
    deliver(partial(solve, shop), files, **settings)
