from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.times import duration, moment

if TYPE_CHECKING:
    from gpu_fjsp.model.instance import Instance
    from gpu_fjsp.model.questions.explanation import Explanation


@click.command("explain")
@click.argument("instance")
@click.argument("plan", type=options.PATH)
@click.argument("job")
@click.option("--at", metavar="TIME", help="As in `check`, for a plan from `replan`.")
@options.as_json
@options.reading
def command(
    instance: str, plan: Path, job: str, at: str | None, as_json: bool, **settings: Any
) -> None:
    """Say why a job ends when it does."""
    from gpu_fjsp.api.questions import explain
    from gpu_fjsp.api.times import time_now
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import read_schedule

    reading = options.pop_reading(settings)
    shop = read(instance, **reading)
    spelling = options.spelling_in(instance, reading)
    now: Any = None if at is None else time_now(at, shop, spelling["date_order"])
    answer = explain(shop, read_schedule(plan, shop, **spelling), job, at=now)
    if as_json:
        console.print_json(vars(answer))
    else:
        _print(shop, answer)


def _print(shop: "Instance", answer: "Explanation") -> None:
    verdict = f"{duration(shop, answer.lateness)} late" if answer.lateness else "on time"
    due = (
        ""
        if answer.due is None
        else f" It is due at {moment(shop, answer.due)}, so it is {verdict}."
    )
    click.echo(f"Job {answer.job} ends at {moment(shop, answer.end)}.{due}\n")
    names = ["job", "operation", "machine", *["worker"] * bool(shop.workers)]
    links = (
        [
            *map(one.get, names),
            moment(shop, one["start"]),
            moment(shop, one["end"]),
            one["waited_for"],
        ]
        for one in answer.chain
    )
    left = [*range(len(names)), len(names) + 2]
    console.print_table([*names, "start", "end", "waited for"], links, left=left)
    click.echo()
    totals = (
        [
            one["cause"],
            one["machine"],
            duration(shop, one["time"]),
            f"{one['time'] / answer.end:.0%}",
        ]
        for one in answer.totals
    )
    console.print_table(["cause", "machine", "time", "share"], totals, left=(0, 1))
