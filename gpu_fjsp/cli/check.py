from pathlib import Path
from typing import Any

import click

from gpu_fjsp.cli import console, options
from gpu_fjsp.cli.console import number
from gpu_fjsp.errors import counted


@click.command("check")
@click.argument("instance")
@click.argument("schedule", type=options.PATH)
@options.alpha
@options.as_json
@options.reading
def command(instance: str, schedule: Path, alpha: str, as_json: bool, **reading: Any) -> None:
    """Verify anyone's schedule, and list every violation."""
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.schedules import read_schedule
    from gpu_fjsp.model.checker import check

    shop = read(instance, **reading)
    spelling = {name: reading[name] for name in ("decimal", "encoding")}
    verdict = check(shop, read_schedule(schedule, shop, **spelling), alpha)
    if as_json:
        facts = {name: value for name, value in vars(verdict).items() if name != "sequence"}
        console.print_json(
            {"version": 1, "feasible": verdict.feasible, "alpha": float(alpha), **facts}
        )
    elif verdict.feasible:
        click.echo("The schedule is feasible.")
        console.print_facts(
            {
                "makespan": number(verdict.makespan),
                "total tardiness": number(verdict.total_tardiness),
                "mean tardiness": number(verdict.mean_tardiness, 4),
                "late jobs": f"{len(verdict.late_jobs)} of {shop.job_count}",
                "objective": f"{number(verdict.objective, 4)} (alpha {alpha})",
            }
        )
    else:
        click.echo(f"The schedule has {counted(len(verdict.violations), 'violation')}:")
        click.echo("\n".join(f"  {violation}" for violation in verdict.violations))
    if not verdict.feasible:
        raise SystemExit(console.FAILED)
