from dataclasses import asdict
from typing import Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.errors import counted, unknown


@click.command("instances")
@click.argument("name", required=False, metavar="[SET]")
@click.option(
    "--fetch", multiple=True, metavar="SET", help="Download a set, or all, for use offline."
)
@options.as_json
def command(name: str | None, fetch: tuple[str, ...], as_json: bool) -> None:
    """List the sets, or the members of one, with sizes and bounds."""
    if fetch:
        _fetch(fetch)
        return
    from gpu_fjsp.datasets.listing import all_sets

    sets = all_sets()
    if name is not None and name not in sets:
        raise unknown("set", name, sets)
    if as_json:
        console.print_json(
            {
                "version": 1,
                "sets": [asdict(one) for one in sets.values() if name in (None, one.name)],
            }
        )
    elif name is None:
        titles = [
            "set",
            "files",
            "jobs",
            "machines",
            "operations",
            "optimal",
            "setups",
            "licence",
            "authors",
        ]
        console.print_table(titles, map(_set_row, sets.values()), left=(0, 6, 7, 8))
    else:
        titles = [
            "instance",
            "jobs",
            "machines",
            "operations",
            "lower bound",
            "best known",
            "source",
        ]
        rows = (
            [
                one.full_name,
                one.jobs,
                one.machines,
                one.operations,
                one.lower_bound,
                one.best_known,
                one.bound_source,
            ]
            for one in sets[name].members
        )
        console.print_table(titles, rows, left=(0, 6))
        licence = f"; licence: {sets[name].licence}" if sets[name].licence else ""
        click.echo(f"\n{sets[name].authors}{licence}")


def _set_row(listed: Any) -> list[object]:
    def span(field: str) -> str:
        values = [getattr(member, field) for member in listed.members]
        return "-".join(map(str, dict.fromkeys((min(values), max(values)))))

    proved = sum(
        one.best_known is not None and one.lower_bound == one.best_known for one in listed.members
    )
    sizes = map(span, ("jobs", "machines", "operations"))
    return [
        listed.name,
        len(listed.members),
        *sizes,
        proved,
        listed.setups,
        listed.licence or "bundled",
        listed.authors,
    ]


def _fetch(names: tuple[str, ...]) -> None:
    from gpu_fjsp.datasets import catalog, download

    wanted = []
    for name in names:
        found = [
            one for one in catalog.entries().values() if name in ("all", one.set, one.full_name)
        ]
        if not found:
            raise unknown("set", name, ["all", *catalog.public_sets()])
        wanted += found
    for entry in wanted:
        download.fetch(entry)
    click.echo(
        f"{counted(len(set(wanted)), 'file')} verified. On a node without a network, set", err=True
    )
    click.echo("GPUFJSP_DATA to a copy of this folder:", err=True)
    click.echo(download.download_folder())
