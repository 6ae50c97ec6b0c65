import re
from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import options
from gpu_fjsp.errors import InputError, excerpt


def _parse_range(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text and not re.fullmatch(r"[0-9]{1,15}-[0-9]{1,15}", text):
        raise InputError(f"{option.opts[0]} takes a range such as 20-60, not {excerpt(text)}")
    return tuple(map(int, text.split("-"))) if text else None


_RANGE: dict[str, Any] = {"metavar": "LOW-HIGH", "callback": _parse_range}


@click.command("generate")
@click.option(
    "--class", "paper_class", type=click.IntRange(1, 4), help="One of the paper's classes."
)
@click.option("--jobs", type=int, help="Any size, with --operations and --machines.")
@click.option("--operations", type=int, help="Per job.")
@click.option("--machines", type=int)
@click.option("--from", "source", metavar="INSTANCE", help="Add to this instance instead.")
@click.option("--setups/--no-setups", default=None, help="[default: for a new shop]")
@click.option("--due-dates/--no-due-dates", default=None, help="[default: for a new shop]")
@click.option("--seed", default=0, show_default=True)
@click.option("--times", **_RANGE, help="Processing times.  [default: 20-100]")
@click.option(
    "--eligible", type=click.IntRange(1), help="The most machines for an operation.  [default: all]"
)
@click.option("--setup-times", **_RANGE, help="[default: 20-60]")
@click.option("--initial-times", **_RANGE, help="The start row.  [default: 20-40]")
@click.option("--setup-mode", metavar="MODE", help="[default: attached]")
@click.option("--tightness", type=float, help="T of the due dates; more is later.  [default: 0.2]")
@click.option("--spread", type=float, help="R of the due dates.  [default: 1]")
@click.option("--weights", is_flag=True, help="Give the jobs weights from 1 to 4.")
@click.option("--power", is_flag=True, help="Give the machines power, for the measure energy.")
@click.option("--learning", type=float, metavar="RATE", help="Such as -0.2.")
@click.option("--transport", is_flag=True, help="Add transport times.")
@click.option("--transport-times", **_RANGE, help="[default: 5-30]")
@click.option("--breaks", type=click.IntRange(1), metavar="N", help="Add N for each machine.")
@click.option("--breakdowns", type=click.IntRange(1), metavar="N", help="Add N for each machine.")
@click.option("--break-times", **_RANGE, help="The lengths of both.  [default: 20-60]")
@click.option("--break-mode", metavar="MODE", help="pause or avoid.  [default: pause]")
@click.option("--arrivals", type=float, metavar="SHARE", help="Of the jobs, released after 0.")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Add N, with random skills.")
@click.option("--attendance", metavar="KIND", help="operation or setup.  [default: operation]")
@click.option("--assemblies", is_flag=True, help="Add forks, merges, and jobs after jobs.")
@click.option("--waits", type=float, metavar="SHARE", help="Of the operations, followed by a wait.")
@click.option("--wait-times", **_RANGE, help="[default: 20-200]")
@click.option("--out", type=options.PATH, help=".json, .fjs, .xlsx or .csv.  [default: print JSON]")
def command(out: Path | None, **given: Any) -> None:
    """Generate a shop, or add parts to one."""
    from gpu_fjsp.api.generate import generate
    from gpu_fjsp.formats.json import instance_json, json_text
    from gpu_fjsp.formats.registry import write

    shop = generate(**given)
    if out is None:
        click.echo(json_text.dump(instance_json.to_document(shop)))
    else:
        click.echo("\n".join(map(str, write(shop, out))))
