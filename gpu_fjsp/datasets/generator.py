"""Random shops after Table 4 of the paper, and setups or other parts for existing ones."""

import dataclasses
import math
from numbers import Integral

import numpy as np

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.power import Power
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation, Setups, SetupTable
from gpu_fjsp.model.ticks import exact, signed

Range = tuple[int, int]

CLASSES = {1: (10, 5, 5), 2: (10, 5, 8), 3: (10, 10, 5), 4: (15, 10, 10)}
"""Jobs, operations per job and machines of the paper's four classes."""
TIMES, SETUP_TIMES, INITIAL_TIMES = (20, 100), (20, 60), (20, 40)
TIGHTNESS, SPREAD = 0.2, 1.0
TRANSPORT_TIMES, BREAK_TIMES, WEIGHTS = (5, 30), (20, 60), (1, 4)
POWERS = (8, 20), (3, 8), (1, 3)
"""For work, setup and idle."""
_SHOP, _SETUPS, _DUE_DATES, _TRANSPORT, _BREAKS, _BREAKDOWNS, _ARRIVALS, _WEIGHTS, _POWER = range(9)


def generate(jobs: int, operations: int, machines: int, *, seed: int = 0) -> Instance:
    """A shop of the paper's kind, with attached setups and due dates."""
    return add_due_dates(
        add_setups(random_shop(jobs, operations, machines, seed=seed), seed=seed), seed=seed
    )


def random_shop(
    jobs: int,
    operations: int,
    machines: int,
    *,
    seed: int = 0,
    times: Range = TIMES,
    most_eligible: int | None = None,
) -> Instance:
    if min(jobs, operations, machines) < 1:
        raise InputError("a shop needs at least one job, one operation and one machine")
    limits.OPERATIONS.enforce(jobs * operations)
    limits.MACHINES.enforce(machines)
    random = _stream(seed, _SHOP)
    names = [f"M{number}" for number in range(1, machines + 1)]

    def operation() -> Operation:
        count = int(_uniform(random, (1, min(most_eligible or machines, machines)), ()))
        eligible = np.sort(random.choice(machines, count, replace=False))
        drawn = _uniform(random, times, (count,)).tolist()
        return Operation({names[one]: time for one, time in zip(eligible, drawn, strict=True)})

    chains = [Job([operation() for _ in range(operations)]) for _ in range(jobs)]
    return Instance(names, chains, name=f"{jobs}x{operations}x{machines}-{seed}")


def add_setups(
    instance: Instance,
    *,
    seed: int = 0,
    times: Range = SETUP_TIMES,
    initial: Range = INITIAL_TIMES,
    mode: str = "attached",
) -> Instance:
    """A job × job table for each machine, with no setup within a job."""
    if instance.setup_by is not None:
        raise InputError(f"{instance.name} has setups already")
    jobs = instance.job_count
    limits.SETUP_CELLS.enforce(instance.machine_count * jobs**2)
    random = _stream(seed, _SETUPS)
    tables = {}
    for machine in instance.machines:
        matrix = _uniform(random, times, (jobs, jobs))
        np.fill_diagonal(matrix, 0)
        tables[machine] = SetupTable(matrix, _uniform(random, initial, (jobs,)))
    return instance.replace(setups=Setups(tables, mode))


def add_due_dates(
    instance: Instance, *, seed: int = 0, tightness: float = TIGHTNESS, spread: float = SPREAD
) -> Instance:
    """Due dates uniform in μ(1 ± spread/2) after the release, where μ is the job's mean
    processing time, times 1 + tightness · jobs / machines."""
    if instance.has_due_dates:
        raise InputError(f"{instance.name} has due dates already")
    if not (0 <= tightness <= 1000 and 0 <= spread <= 2):
        raise InputError("tightness (T) must be from 0 to 1000, and spread (R) from 0 to 2")
    random = _stream(seed, _DUE_DATES)
    stretch = 1 + tightness * instance.job_count / instance.machine_count
    jobs = []
    for job, chain, release in zip(
        instance.jobs,
        np.split(np.array(instance.eligible), instance.first_operation[1:-1]),
        instance.release.tolist(),
        strict=True,
    ):
        mean = stretch * sum(sum(ticks.values()) / len(ticks) for ticks in chain)
        low, high = math.ceil(mean * (1 - spread / 2)), math.floor(mean * (1 + spread / 2))
        due = release + int(_uniform(random, (low, max(low, high)), ()))
        jobs.append(dataclasses.replace(job, due=instance.time(due)))
    return instance.replace(jobs=jobs)


def add_weights(instance: Instance, *, seed: int = 0) -> Instance:
    weights = _uniform(_stream(seed, _WEIGHTS), WEIGHTS, (instance.job_count,)).tolist()
    pairs = zip(instance.jobs, weights, strict=True)
    return instance.replace(jobs=[dataclasses.replace(job, weight=one) for job, one in pairs])


def add_power(instance: Instance, *, seed: int = 0) -> Instance:
    random = _stream(seed, _POWER)
    drawn = (_uniform(random, bounds, (instance.machine_count,)).tolist() for bounds in POWERS)
    return instance.replace(power=dict(zip(instance.machines, map(Power, *drawn), strict=True)))


def add_transport(instance: Instance, *, seed: int = 0, times: Range = TRANSPORT_TIMES) -> Instance:
    """The same time both ways between two machines."""
    limits.TRANSPORT_MACHINES.enforce(instance.machine_count)
    drawn = np.triu(_uniform(_stream(seed, _TRANSPORT), times, (instance.machine_count,) * 2), 1)
    rows = zip(instance.machines, (drawn + drawn.T).tolist(), strict=True)
    return instance.replace(
        transport={source: dict(zip(instance.machines, row, strict=True)) for source, row in rows}
    )


def add_breaks(
    instance: Instance, part: str, count: int, *, seed: int = 0, times: Range = BREAK_TIMES
) -> Instance:
    """`count` "breaks" or "breakdowns" for each machine, which begin within the `_usual_span`."""
    limits.LISTED_BREAKS.enforce(count * instance.machine_count)
    random = _stream(seed, _BREAKS if part == "breaks" else _BREAKDOWNS)
    lists = {name: list(spans) for name, spans in getattr(instance, part).items()}
    for machine in instance.machines:
        begins = _uniform(random, (1, _usual_span(instance)), (count,))
        spans = np.column_stack([begins, begins + _uniform(random, times, (count,))])
        lists.setdefault(machine, []).extend(spans.tolist())
    return instance.replace(**{part: lists})


def add_arrivals(instance: Instance, share: float, *, seed: int = 0) -> Instance:
    """The last `share` of the jobs arrive in the first half of the `_usual_span`. Their due dates
    move with them."""
    if not 0 <= share <= 1:
        raise InputError(f"the share of the jobs that arrive later is from 0 to 1, not {share}")
    jobs, count = list(instance.jobs), round(share * instance.job_count)
    delays = _uniform(_stream(seed, _ARRIVALS), (1, -(-_usual_span(instance) // 2)), (count,))
    for index, delay in enumerate(np.sort(delays).tolist(), len(jobs) - count):
        job = jobs[index]
        due = None if job.due is None else signed(job.due) + delay
        jobs[index] = dataclasses.replace(job, release=exact(job.release) + delay, due=due)
    return instance.replace(jobs=jobs)


def _usual_span(instance: Instance) -> int:
    """The mean time of all operations shared among the machines, or that of the longest job."""
    firsts = instance.first_option
    means = np.add.reduceat(instance.options["time"], firsts[:-1]) / np.diff(firsts)
    longest_job = np.add.reduceat(means, instance.first_operation[:-1]).max()
    return max(math.ceil(instance.time(max(means.sum() / instance.machine_count, longest_job))), 1)


def _stream(seed: int, purpose: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"a seed cannot be negative, as {seed} is")
    return np.random.default_rng([seed, purpose])


def _uniform(random: np.random.Generator, bounds: Range, shape: tuple[int, ...]) -> np.ndarray:
    match np.asarray(bounds, object).tolist():
        case (Integral() as low, Integral() as high):
            if 0 <= int(low) <= int(high) < 2**62:
                return random.integers(int(low), int(high), shape, endpoint=True)
            raise InputError(f"{low}-{high} is not a range of times")
    raise InputError(f"a range is a pair of whole numbers, such as (20, 60), not {excerpt(bounds)}")
