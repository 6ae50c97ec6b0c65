from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options


@click.command("convert")
@click.argument("instance", metavar="IN")
@click.argument("target", type=options.PATH, metavar="OUT")
@click.option("--allow-loss", is_flag=True, help="Write even if the format cannot hold everything.")
@options.reading
def command(instance: str, target: Path, allow_loss: bool, **reading: Any) -> None:
    """Convert an instance to .json, .fjs, .xlsx or .csv.

    `gpufjsp convert example shop.xlsx` writes a template to fill in.
    """
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.registry import write

    for path in write(read(instance, **reading), target, allow_loss=allow_loss):
        click.echo(path)
