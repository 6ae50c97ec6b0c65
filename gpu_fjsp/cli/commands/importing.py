from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options
from gpu_fjsp.errors import counted


@click.command("import")
@click.argument("campaign", type=options.PATH, metavar="DIR")
@click.argument("source", type=options.PATH)
@click.option("--label", help="What reports call them.  [default: the table's algorithms]")
@click.option("--instances", multiple=True, metavar="INSTANCE", help="One that DIR lacks. Repeats.")
@options.alpha
@options.objective
@click.option("--column", metavar="TITLE", help="The values, in a table with several columns.")
@click.option("--decimal", metavar=".|,", help="The table's decimal mark.")
def command(campaign: Path, source: Path, **settings: Any) -> None:
    """Add outside results to a campaign.

    SOURCE is a table of published values, or a folder of another solver's schedules.
    """
    from gpu_fjsp.campaign.importing import import_results

    done = import_results(campaign, source, **settings)
    kind = "checked schedule" if source.is_dir() else "unchecked value"
    click.echo(f"{counted(done.completed, kind)} added, {done.skipped} there already")
