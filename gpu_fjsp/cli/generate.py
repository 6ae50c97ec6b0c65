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
_PARTS = (
    "setups",
    "due_dates",
    "weights",
    "learning",
    "transport",
    "transport_times",
    "breaks",
    "breakdowns",
    "break_mode",
    "arrivals",
)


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
@click.option("--learning", type=float, metavar="RATE", help="Such as -0.2.")
@click.option("--transport", is_flag=True, help="Add transport times.")
@click.option("--transport-times", **_RANGE, help="[default: 5-30]")
@click.option("--breaks", type=click.IntRange(1), metavar="N", help="Add N for each machine.")
@click.option("--breakdowns", type=click.IntRange(1), metavar="N", help="Add N for each machine.")
@click.option("--break-times", **_RANGE, help="The lengths of both.  [default: 20-60]")
@click.option("--break-mode", metavar="MODE", help="pause or avoid.  [default: pause]")
@click.option("--arrivals", type=float, metavar="SHARE", help="Of the jobs, released after 0.")
@click.option("--out", type=options.PATH, help=".json, .fjs, .xlsx or .csv.  [default: print JSON]")
def command(source: str | None, seed: int, out: Path | None, **given: Any) -> None:
    """Generate a shop, or add parts to one."""
    from gpu_fjsp.datasets import generator
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.json import instance_json, json_text
    from gpu_fjsp.formats.registry import write

    def arguments(**names: str) -> dict[str, Any]:
        return {own: given[name] for own, name in names.items() if given[name] is not None}

    size = tuple(arguments(jobs="jobs", operations="operations", machines="machines").values())
    if [source is not None, given["paper_class"] is not None, bool(size)].count(True) != 1 or len(
        size
    ) in (1, 2):
        raise InputError("give one of: --class; --jobs, --operations and --machines; or --from")
    if source is None:
        size = size or generator.CLASSES[given["paper_class"]]
        shop = generator.random_shop(
            *size, seed=seed, **arguments(times="times", most_eligible="eligible")
        )
    elif any(given[part] for part in _PARTS):
        shop = read(source)
        shop.name = f"{shop.name.rpartition('/')[2]}-{seed}"  # it is no longer the set's member
    else:
        raise InputError("say what to add to the instance, such as --setups or --due-dates")

    if given["setups"] or (source is None and given["setups"] is None):
        setups = arguments(times="setup_times", initial="initial_times", mode="setup_mode")
        shop = generator.add_setups(shop, seed=seed, **setups)
    if given["due_dates"] or (source is None and given["due_dates"] is None):
        shop = generator.add_due_dates(
            shop, seed=seed, **arguments(tightness="tightness", spread="spread")
        )
    if given["weights"]:
        shop = generator.add_weights(shop, seed=seed)
    if given["arrivals"] is not None:
        shop = generator.add_arrivals(shop, given["arrivals"], seed=seed)
    if given["transport"] or given["transport_times"]:
        shop = generator.add_transport(shop, seed=seed, **arguments(times="transport_times"))
    for part in ("breaks", "breakdowns"):
        if given[part]:
            shop = generator.add_breaks(
                shop, part, given[part], seed=seed, **arguments(times="break_times")
            )
    if given["break_mode"]:
        shop = shop.replace(break_mode=given["break_mode"])
    shop = read(shop, learning=given["learning"])
    if out is None:
        click.echo(json_text.dump(instance_json.to_document(shop)))
    else:
        click.echo("\n".join(map(str, write(shop, out))))
