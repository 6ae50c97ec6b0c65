"""A plan that the user hands in: a schedule, its file, or a chromosome."""

import os
from collections.abc import Iterable
from numbers import Integral

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.chromosome import validated
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.stamps import all_lines
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation, with_gone
from gpu_fjsp.runs.on_host import schedule_of

Plan = Iterable[ScheduledOperation] | str | os.PathLike[str]


def lines_of(plan: Plan, instance: Instance) -> list[ScheduledOperation]:
    if isinstance(plan, str | os.PathLike):
        from gpu_fjsp.formats.schedules import read_schedule

        return read_schedule(plan, instance)
    if isinstance(plan, Schedule):
        return all_lines(plan)
    lines = list(plan) if isinstance(plan, Iterable) else [plan]
    if lines and all(isinstance(gene, Integral) for gene in lines):
        return schedule_of(instance, validated(instance, lines)).operations  # type: ignore[arg-type]
    if not all(isinstance(line, ScheduledOperation) for line in lines):
        raise InputError(f"a plan is a schedule, its file or a chromosome, not {excerpt(plan)}")
    return with_gone(lines)
