from typing import Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.errors import counted

_MOST_SHOWN = 50


@click.command("verify")
@click.argument("folder", type=options.PATH, metavar="DIR")
@click.option("--sample", default=10, show_default=True, help="The runs to repeat.")
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="MODULE:FUNCTION",
    help="One of your own, whose runs are then repeated too. Repeats.",
)
@click.option("--device", default="auto", show_default=True, help="auto, cpu or a GPU's index.")
@click.option("--threads", type=int, help="CPU threads.  [default: every core]")
@options.as_json
def command(as_json: bool, **settings: Any) -> None:
    """Check a campaign's schedules again, and repeat some of its runs."""
    from gpu_fjsp.campaign.verifying.verify import verify

    with console.progress(line_seconds=10) as update:
        found = verify(
            progress=lambda done, total: update(done / total, f"{done} of {total} runs"), **settings
        )
    if as_json:
        console.print_json({"version": 1, **vars(found)})
    else:
        differences = counted(len(found.differences), "difference")
        checked, repeated = counted(found.checked, "schedule"), counted(found.repeated, "run")
        work = f"{checked} checked, {repeated} repeated"
        shown = [f"  {one}" for one in found.differences[:_MOST_SHOWN]]
        shown += ["  --json lists the rest"] * (len(found.differences) > _MOST_SHOWN)
        click.echo(
            "\n".join([f"{work}: {differences}", *shown, *(f"note: {one}" for one in found.notes)])
        )
    if found.differences:
        raise SystemExit(console.FAILED)
