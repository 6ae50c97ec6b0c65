import shlex
from typing import TYPE_CHECKING, Any

import click

from gpu_fjsp.algorithms import registry
from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.console import fixed, number
from gpu_fjsp.errors import counted

if TYPE_CHECKING:
    from gpu_fjsp.campaign.campaign import Campaign

_MOST_FAILURES_SHOWN = 20


@click.command("bench")
@click.argument("instances", nargs=-1, metavar="[INSTANCE]...")
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    default=[registry.DEFAULT],
    show_default=True,
    help=f"{options.ALGORITHM_NAMES}. Repeats.",
)
@options.alphas
@options.objective
@options.pareto
@options.uncertainty
@options.online
@options.target
@options.best_known
@click.option("--seeds", metavar="N|A-B", help="10 means 0 to 9; 5-9 is a range.  [default: 10]")
@click.option(
    "--out", type=options.PATH, default="results", show_default=True, help="The campaign's folder."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.as_json
@options.search
@options.reading
def command(instances: tuple[str, ...], as_json: bool, **settings: Any) -> None:
    """Run instances × algorithms × alphas × seeds.

    The same command again does only what is missing. With no instance it runs the bundled ones,
    with 3 seeds and a small budget.
    """

    def interrupt() -> None:
        raise KeyboardInterrupt

    with console.on_interrupt(interrupt), console.progress(line_seconds=10) as update:
        from gpu_fjsp.campaign.bench import bench

        campaign = bench(
            instances or None,
            read_options=options.pop_reading(settings),
            progress=lambda done, total: update(done / total, f"{done:,} of {total:,} runs"),
            **settings,
        )
    if as_json:
        console.print_json({"version": 1, **vars(campaign), "folder": str(campaign.folder)})
    elif campaign.summary:
        _print_summary(campaign)
    _print_ending(campaign)
    if campaign.failures:
        raise SystemExit(console.FAILED)


def _print_summary(campaign: "Campaign") -> None:
    if campaign.summary[0]["mean_points"]:
        fronts = (
            [row["instance"], row["algorithm"], row["runs"], fixed(row["mean_points"], 1)]
            for row in campaign.summary
        )
        console.print_table(["instance", "algorithm", "runs", "mean points"], fronts, left=(0, 1))
        return
    titles = ["instance", "algorithm", "alpha", "runs", "best", "mean", "st.dev", "known"]
    rows = [
        [
            row["instance"],
            row["algorithm"],
            number(row["alpha"]),
            row["runs"],
            number(row["best"]) if row["goal"] == "alpha 1" else fixed(row["best"]),
            fixed(row["mean"]),
            fixed(row["stdev"]),
            row["best_known"],
            fixed(row["best_gap_percent"]),
            fixed(row["mean_gap_percent"]),
        ]
        for row in campaign.summary
    ]
    console.print_table([*titles, "best gap %", "mean gap %"], rows, left=(0, 1))


def _print_ending(campaign: "Campaign") -> None:
    lines = [
        "failed: {instance}, {algorithm}, {goal}, seed {seed}: {cause}".format(**failure)
        for failure in campaign.failures[:_MOST_FAILURES_SHOWN]
    ]
    lines.append(
        f"{counted(campaign.completed, 'run')} done, {campaign.skipped:,} skipped, "
        f"{len(campaign.failures):,} failed; every run is in {campaign.folder / 'runs.csv'}"
    )
    lines.append(
        f"For tables, plots and statistics: gpufjsp report {shlex.quote(str(campaign.folder))}"
    )
    click.echo("\n".join(lines), err=True)
