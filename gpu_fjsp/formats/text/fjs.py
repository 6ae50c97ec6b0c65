"""The classic `.fjs` text: a header, a line per job, then perhaps a setup matrix per machine."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import counted
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, Misfit, ReadOptions
from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.formats.text.tokens import (
    Choices,
    Tokens,
    looks_like_numbers,
)
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Operation, Setups, SetupTable
from gpu_fjsp.model.ticks import Number


def read(source: Source, options: ReadOptions) -> Instance:
    tokens = Tokens(source, options)
    tokens.header("jobs machines [anything]", (2, 3))
    job_count = tokens.size("the number of jobs", limits.JOBS)
    machine_count = tokens.size("the number of machines", limits.MACHINES)
    tokens.skip_line()

    jobs = _read_jobs(tokens, job_count, machine_count)
    if tokens.at_end():
        return tokens.instance(tokens.machine_labels(machine_count, usual_first=1), jobs)

    by, matrices = _read_matrices(tokens, jobs, machine_count)
    alike = (matrices == matrices[0]).all()
    machines = tokens.machine_labels(machine_count, usual_first=1 if alike else None)
    tables = dict(zip(machines, map(SetupTable, matrices), strict=True))
    return tokens.instance(machines, jobs, Setups(tables, options.setup_mode or "anticipatory", by))


def _read_jobs(tokens: Tokens, job_count: int, machine_count: int) -> list[list[Choices]]:
    """A job may wrap over lines, but ends with one. That is what pins a stray number to a line."""
    jobs, operations = [], 0
    for job in range(1, job_count + 1):
        length = tokens.whole(f"job {job}'s number of operations", 1)
        operations += length
        tokens.enforce(limits.OPERATIONS, operations)
        first_line = tokens.line
        try:
            jobs.append([tokens.choices(machine_count) for _ in range(length)])
            if not tokens.at_line_end:
                tokens.finish(f"the {counted(length, 'operation')} of job {job}")
        except Misfit as misfit:
            if tokens.line == first_line:
                raise
            raise Misfit(f"{misfit} (job {job} began on line {first_line})", misfit.line) from None
    return jobs


def _read_matrices(tokens: Tokens, jobs: list[list[Choices]], machines: int) -> tuple[str, NDArray]:
    sides = {"job": len(jobs), "operation": sum(map(len, jobs))}
    cells = {by: machines * side**2 for by, side in sides.items()}
    first_line = tokens.line
    tokens.enforce(limits.SETUP_CELLS, cells["job"])
    most = max(count for count in cells.values() if count <= limits.SETUP_CELLS.most)
    values = tokens.rest(most)
    for by, side in sides.items():
        if len(values) == cells[by] and tokens.at_end():
            fractional = any(isinstance(value, Decimal) for value in values)
            matrices = np.array(values, dtype=object if fractional else np.int64)
            return by, matrices.reshape(machines, side, side)
    found = counted(len(values), "number") if tokens.at_end() else f"over {most:,} numbers"
    raise Misfit(
        f"line {first_line}: {found} left over after the last job; setup matrices would need "
        f"{cells['job']:,} (job × job) or {cells['operation']:,} (operation × operation)",
        tokens.line,
    )


def _quickest(operation: Operation) -> Iterator[tuple[str, Number]]:
    """The format has no workers."""
    for machine, time in operation.times.items():
        yield machine, min(time.values()) if isinstance(time, Mapping) else time


def write(instance: Instance, path: Path) -> dict[Path, bytes]:
    first = 0 if instance.machines == tuple(map(str, range(instance.machine_count))) else 1
    number = {name: first + index for index, name in enumerate(instance.machines)}
    flexibility = sum(map(len, instance.eligible)) / instance.operation_count
    lines = [f"{instance.job_count} {instance.machine_count} {flexibility:.3g}"]
    for job in instance.jobs:
        words = [str(len(job.operations))]
        for operation in job.operations:
            words.append(str(len(operation.times)))
            words += (f"{number[name]} {spell(time)}" for name, time in _quickest(operation))
        lines.append(" ".join(words))
    if instance.setup_by is not None:
        # The format has no families; a table over operations says the same.
        own = instance.operation_class
        classes = own if instance.setup_by == "family" else np.unique(own)
        limits.SETUP_CELLS.enforce(instance.machine_count * len(classes) ** 2)
        for table in instance.machine_table:
            matrix = instance.time(instance.setup_tables[table][np.ix_(classes, classes)])
            lines += ["", *(" ".join(map(spell, row)) for row in matrix.tolist())]
    return {path: "\n".join([*lines, ""]).encode()}


FORMAT = Format("fjs", looks_like_numbers, read, ".fjs", write)
