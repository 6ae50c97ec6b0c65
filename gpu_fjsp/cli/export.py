from pathlib import Path

import click

from gpu_fjsp.cli import console, options


@click.command("export")
@click.argument("campaign", type=options.PATH, metavar="DIR")
@click.argument("instance")
@click.option("--algorithm", help="As runs.csv or the report names it.")
@click.option("--alpha")
@click.option("--seed", type=int)
@options.outputs
def command(
    campaign: Path,
    instance: str,
    algorithm: str | None,
    alpha: str | None,
    seed: int | None,
    out: tuple[Path, ...],
    gantt: tuple[Path, ...],
) -> None:
    """Take a schedule out of a campaign: the best of the runs that match.

    With neither --out nor --gantt, it is printed as JSON.
    """
    from gpu_fjsp.cli.schedule_files import ScheduleFiles
    from gpu_fjsp.formats.schedules import schedule_document
    from gpu_fjsp.report.lookup import best_run

    files = ScheduleFiles(out, gantt)
    schedule, facts = best_run(campaign, instance, algorithm, alpha, seed)
    files.write(schedule, facts)
    if out or gantt:
        console.print_facts(
            {name: facts[name] for name in ("algorithm", "alpha", "seed", "objective")}
        )
    else:
        console.print_json(schedule_document(schedule, facts))
