import logging
import os
from typing import TYPE_CHECKING, Any

import click

from gpu_fjsp.cli import console, options

if TYPE_CHECKING:
    from gpu_fjsp.formats.sheets.reading.reading import Reading
    from gpu_fjsp.model.instance import Instance


@click.command("inspect")
@click.argument("instance", metavar="FILE")
@options.reading
@click.option("--save", is_flag=True, help="Keep the options beside the file, for its next export.")
def command(instance: str, save: bool, **given: Any) -> None:
    """Show how a file is read, and the size of its shop."""
    from gpu_fjsp.datasets.names import options_for, path_of, read
    from gpu_fjsp.errors import InputError, located
    from gpu_fjsp.formats import saved_readings
    from gpu_fjsp.formats.format import ReadOptions
    from gpu_fjsp.formats.registry import sheet_reading

    path, combined = path_of(instance), options_for(instance, ReadOptions(**given))
    if save and not (path and os.path.lexists(instance)):
        raise InputError(f"--save needs a file or a folder, and {instance} is neither")
    if combined.saved_at:
        click.echo(f"{path} is read {combined.describe()}\n")
    if path is not None:
        with located(path):
            reading = sheet_reading(path, combined.options)
        if reading:
            _print_reading(reading)
    logging.getLogger("gpu_fjsp").setLevel(logging.WARNING)  # the tables have said it
    _print_shop(read(instance, **given))
    if save and path:
        click.echo(f"\nThe options are saved in {saved_readings.save(path, combined.options)}")


def _print_reading(reading: "Reading") -> None:
    for heading, columns in reading.sections():
        click.echo(heading)
        if columns:
            console.print_table(["column", "read as", "unit"], columns, left=(0, 1, 2))
        click.echo()


def _print_shop(shop: "Instance") -> None:
    from gpu_fjsp.model.extensions.clock import spell_date

    dues = [job.due for job in shop.jobs if job.due is not None]
    overdue = sum(due < 0 for due in dues)
    clock, unattended = shop.clock, _unattended(shop)
    breaks = sum(len(own) for part in (shop.breaks, shop.breakdowns) for own in part.values())
    console.print_fields(
        {
            "shop": shop.name,
            "jobs": f"{shop.job_count:,}",
            "operations": f"{shop.operation_count:,}, with {len(shop.options):,} options",
            "machines": console.listed(shop.listed_machines),
            "workers": console.listed(shop.workers) if shop.workers else None,
            "setup only": console.listed(list(shop.attendance)) if shop.attendance else None,
            "unattended": console.listed(unattended) if unattended else None,
            "precedence": _precedence(shop),
            "waits": int(shop.waits.astype(bool).sum()) or None,
            "due dates": f"{len(dues):,}" + f", of which {overdue:,} are past" * bool(overdue),
            "weights": "yes" if shop.has_weights else None,
            "setups": f"by {shop.setup_by}, {shop.setup_mode}" if shop.has_setups else "none",
            "transport": "yes" if shop.has_transport else None,
            "power": console.listed(list(shop.power)) if shop.has_power else None,
            "learning": shop.learning and shop.learning.rate,
            "breaks": breaks or None,
            "overtime": sum(map(len, shop.overtime.values())) or None,
            "time 0": clock and f"{spell_date(clock.origin)}, and times are in {clock.unit}",
            "shifts": console.listed(list(clock.shifts)) if clock and clock.shifts else None,
        }
    )


def _unattended(shop: "Instance") -> list[str]:
    """In a shop with workers, the machines that run some operation without one."""
    from gpu_fjsp.model.extensions.workers import NO_WORKER

    machines = set(shop.options["machine"][shop.option_workers == NO_WORKER].tolist())
    return [shop.machines[machine] for machine in sorted(machines)] if shop.workers else []


def _precedence(shop: "Instance") -> str | None:
    from gpu_fjsp.errors import counted

    operations, jobs = len(shop.precedence.of_operations), len(shop.precedence.of_jobs)
    parts = [f"{counted(operations, 'operation')} out of chain"] * bool(operations)
    return ", ".join(parts + [f"{counted(jobs, 'job')} after others"] * bool(jobs)) or None
