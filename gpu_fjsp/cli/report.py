from pathlib import Path

import click

from gpu_fjsp.cli import options


@click.command("report")
@click.argument("campaigns", nargs=-1, required=True, type=options.PATH, metavar="DIR...")
@click.option("--out", type=options.PATH, help="The report's folder.  [default: DIR/report]")
def command(campaigns: tuple[Path, ...], out: Path | None) -> None:
    """Make tables, plots and statistics from campaigns."""
    from gpu_fjsp.report.page import write_report

    click.echo(write_report(campaigns, out))
