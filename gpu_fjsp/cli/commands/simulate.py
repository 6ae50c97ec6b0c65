from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.times import moment

if TYPE_CHECKING:
    from gpu_fjsp.model.instance import Instance
    from gpu_fjsp.solving.simulating import Simulation

_MOST_ROWS = 20
_SHOWN_QUANTILES = {"5%": "0.05", "median": "0.5", "90%": "0.9", "95%": "0.95"}


@click.command("simulate")
@click.argument("instance")
@click.argument("plan", type=options.PATH)
@click.option("--noise", required=True, metavar="NOISE", help=f"{options.NOISES}.")
@click.option("--scenarios", default=1000, show_default=True, help="How many are drawn.")
@click.option("--seed", default=0, show_default=True)
@click.option("--at", metavar="TIME", help="As in `check`. What has begun by then is certain.")
@click.option("--out", type=options.PATH, multiple=True, help="The orders' chances: .xlsx or .csv.")
@click.option(
    "--plot", type=options.PATH, multiple=True, help="The distribution: .png, .svg or .pdf."
)
@options.as_json
@options.placement
@options.reading
def command(
    instance: str,
    plan: Path,
    at: str | None,
    out: tuple[Path, ...],
    plot: tuple[Path, ...],
    as_json: bool,
    **settings: Any,
) -> None:
    """Judge a plan under uncertain processing times."""
    from gpu_fjsp.api.times import time_now
    from gpu_fjsp.api.uncertainty import simulate
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.files import require_writable
    from gpu_fjsp.formats.schedules import read_schedule
    from gpu_fjsp.report.simulation import PLOT_SUFFIXES, TABLE_SUFFIXES, write_simulation

    for paths, suffixes in ((out, TABLE_SUFFIXES), (plot, PLOT_SUFFIXES)):
        for path in paths:
            require_writable(path, suffixes)
            if path.resolve() in (Path(instance).resolve(), plan.resolve()):
                raise click.UsageError(f"{path} is being read; write to another file")
    reading = options.pop_reading(settings)
    shop, spelling = read(instance, **reading), options.spelling_in(instance, reading)
    now: Any = None if at is None else time_now(at, shop, spelling["date_order"])
    simulation = simulate(shop, read_schedule(plan, shop, **spelling), at=now, **settings)
    if as_json:
        console.print_json(simulation.facts())
    else:
        _print_measures(simulation)
        if shop.clock:
            end = moment(shop, simulation.measures["makespan"]["quantiles"]["0.9"])
            click.echo(
                f"Times are in {shop.clock.unit}. In 90% of the scenarios all ends by {end}."
            )
        _print_jobs(shop, simulation)
        _print_machines(simulation)
    for path in out + plot:
        write_simulation(simulation, path)


def _print_measures(simulation: "Simulation") -> None:
    click.echo(f"{simulation.scenarios:,} scenarios of {simulation.noise}\n")
    rows = (
        [
            name.replace("_", " "),
            *(console.fixed(own[key]) for key in ("nominal", "mean", "standard_error")),
            *(console.fixed(own["quantiles"][share]) for share in _SHOWN_QUANTILES.values()),
        ]
        for name, own in simulation.measures.items()
    )
    console.print_table(["measure", "nominal", "mean", "standard error", *_SHOWN_QUANTILES], rows)


def _print_jobs(shop: "Instance", simulation: "Simulation") -> None:
    from gpu_fjsp.report.simulation import at_risk_first

    jobs = at_risk_first(simulation)
    rows = (
        [
            job["name"],
            *(moment(shop, job[key]) for key in ("due", "nominal_end", "end_90")),
            None if job["due"] is None else f"{job['on_time']:.1%}",
        ]
        for job in jobs[:_MOST_ROWS]
    )
    click.echo()
    console.print_table(["job", "due", "nominal end", "90% end", "on time"], rows)
    if jobs[_MOST_ROWS:]:
        click.echo(f"and {len(jobs) - _MOST_ROWS:,} more; --out writes all")


def _print_machines(simulation: "Simulation") -> None:
    machines = sorted(simulation.machines, key=lambda one: -one["critical"])[:_MOST_ROWS]
    rows = ([one["name"], f"{one['critical']:.1%}"] for one in machines if one["critical"])
    click.echo()
    console.print_table(["machine", "on a critical path"], rows)
