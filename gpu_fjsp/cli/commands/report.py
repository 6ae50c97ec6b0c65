from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options


@click.command("report")
@click.argument("campaigns", nargs=-1, required=True, type=options.PATH, metavar="DIR...")
@click.option("--out", type=options.PATH, help="The report's folder.  [default: DIR/report]")
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="LABEL",
    help="Show it, in this order. Repeats.",
)
@click.option("--rename", nargs=2, multiple=True, metavar="LABEL NAME", help="Repeats.")
@click.option("--control", metavar="LABEL", help="Test this one against all others.")
@click.option("--target", metavar="VALUE|GAP%", help="For the times to target.  [default: 1%]")
def command(
    campaigns: tuple[Path, ...], rename: tuple[tuple[str, str], ...], **settings: Any
) -> None:
    """Make tables, plots and statistics from campaigns."""
    from gpu_fjsp.report.page import write_report

    click.echo(write_report(campaigns, rename=dict(rename), **settings))
