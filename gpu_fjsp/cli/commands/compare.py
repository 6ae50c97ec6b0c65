from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.times import duration, moment

if TYPE_CHECKING:
    from gpu_fjsp.model.instance import Instance
    from gpu_fjsp.model.questions.comparison import Comparison


@click.command("compare")
@click.argument("instance")
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@options.as_json
@options.reading
def command(instance: str, old: Path, new: Path, as_json: bool, **settings: Any) -> None:
    """Say what one plan changes of another, and which jobs win and lose."""
    from gpu_fjsp.api.questions import compare
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import read_schedule

    reading = options.pop_reading(settings)
    shop = read(instance, **reading)
    plans = (
        read_schedule(path, shop, **options.spelling_in(instance, reading)) for path in (old, new)
    )
    answer = compare(shop, *plans)
    if as_json:
        console.print_json(vars(answer))
    else:
        _print_orders(shop, [order for order in answer.orders if order["change"] != 0])
        _print_summary(shop, answer)


def _print_orders(shop: "Instance", orders: list[dict[str, Any]]) -> None:
    columns = {"old_end": moment, "new_end": moment, "change": duration}
    if shop.has_due_dates:
        columns |= {"old_lateness": duration, "new_lateness": duration}
    rows = (
        [one["job"], *(spell(shop, one[key]) for key, spell in columns.items())] for one in orders
    )
    if orders:
        console.print_table(["job", *(key.replace("_", " ") for key in columns)], rows)
        click.echo()


def _print_summary(shop: "Instance", answer: "Comparison") -> None:
    def jobs(test: Any) -> str:
        return console.listed([order["job"] for order in answer.orders if test(order)])

    def changed(field: str) -> str:
        return console.listed(
            [
                f"{one['job']}/{one['operation']} {before} -> {after}"
                for one in answer.operations
                if (before := one[f"old_{field}"])
                and (after := one[f"new_{field}"]) not in (None, before)
            ]
        )

    ends = [max(order[key] or 0 for order in answer.orders) for key in ("old_end", "new_end")]
    fields: dict[str, object] = {
        "plan ends": " -> ".join(str(moment(shop, end)) for end in ends),
        "end earlier": jobs(lambda order: (order["change"] or 0) < 0),
        "end later": jobs(lambda order: (order["change"] or 0) > 0),
        "new": jobs(lambda order: order["old_end"] is None and order["new_end"] is not None),
        "gone or on hold": jobs(lambda order: order["new_end"] is None),
    }
    if shop.has_due_dates:
        fields["became late"] = jobs(lambda one: one["new_lateness"] and one["old_lateness"] == 0)
        fields["no longer late"] = jobs(
            lambda one: one["old_lateness"] and one["new_lateness"] == 0
        )
    fields |= {
        "moved": changed("machine"),
        "reassigned": changed("worker") if shop.workers else None,
    }
    console.print_fields(fields | {"lines that differ": len(answer.operations)})
