"""The judge of every schedule, ours or anyone's.

It reads only the instance and the schedule's times, and shares no code with the decoders.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.rules import Audit
from gpu_fjsp.model.checking.timetable import Ticks, in_unit, tabulate
from gpu_fjsp.model.chromosome import from_assignment
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import PLACES
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation


@dataclass(frozen=True)
class Verdict:
    """Every rule that a schedule breaks; if there is none, its costs in the user's unit.

    Attributes:
        violations: A sentence for each broken rule.
        makespan: When the last job ends.
        total_tardiness: Over all jobs.
        mean_tardiness: Over all jobs.
        objective: The weighted sum; by default α · makespan + (1 − α) · mean tardiness.
        late_jobs: Their names.
        sequence: (operation, machine) indices, in an order that keeps every job's, machine's and
            worker's.
        measures: Each measure, by name.
        cost: The objective as the whole number by which searches rank.
        workers: The index of the worker of each in `sequence`, or -1.
    """

    violations: list[str]
    makespan: float | None = None
    total_tardiness: float | None = None
    mean_tardiness: float | None = None
    objective: float | None = None
    late_jobs: list[str] = field(default_factory=list)
    sequence: list[tuple[int, int]] = field(default_factory=list, repr=False)
    measures: dict[str, float] = field(default_factory=dict)
    cost: Any = field(default=None, repr=False)
    workers: list[int] = field(default_factory=list, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether it breaks no rule."""
        return not self.violations


def check(instance: Instance, schedule: Iterable[ScheduledOperation]) -> Verdict:
    """By its makespan, and with no line excused as a fact."""
    return judge(instance, schedule, Objective.of(instance, Goal.of(1)))


def judge(
    instance: Instance,
    schedule: Iterable[ScheduledOperation],
    objective: Objective,
    now: Ticks | None = None,
) -> Verdict:
    lines, violations = tabulate(instance, schedule, now)
    demands = Demands(instance, lines, now)
    audit = Audit(demands)
    audit.check_all()
    order = demands.by_time if violations or audit.violations else audit.order()
    if violations := violations + audit.violations:
        return Verdict(violations)

    completions = job_completions(demands)
    ticks = instance.past.joined(measure(demands, np.arange(instance.job_count), completions))
    measures = {name: in_unit(instance, ticks[name], name) for name in instance.measures}
    jobs_in_ticks = instance.job_count * 10**instance.decimals
    return Verdict(
        violations=[],
        makespan=measures["makespan"],
        total_tardiness=measures["total_tardiness"],
        mean_tardiness=float(ticks["total_tardiness"] / jobs_in_ticks),
        objective=objective.value(objective.cost(ticks)),
        late_jobs=[instance.job_names[job] for job in np.flatnonzero(completions > instance.due)],
        sequence=list(
            zip(lines.operation[order].tolist(), lines.machine[order].tolist(), strict=True)
        ),
        measures=measures,
        cost=objective.cost(ticks),
        workers=lines.worker[order].tolist(),
    )


def schedule_of_lines(
    instance: Instance, lines: Iterable[ScheduledOperation], now: Ticks | None = None
) -> Schedule:
    """Of feasible lines, with their own times."""
    listed = list(lines)
    if violations := judge(instance, listed, Objective.of(instance, Goal.of(1)), now).violations:
        raise InputError(f"the schedule is infeasible: {violations[0]}")
    table, _ = tabulate(instance, listed, now)
    demands = Demands(instance, table, now)
    order = Audit(demands).order()
    times = demands.schedule_times[:, order]
    if (times % 1).any():
        raise InputError("the schedule's times have more decimals than the shop's")
    chromosome = from_assignment(instance, *table.choices(order))
    return Schedule(instance, chromosome, *times.astype(np.int64))


def job_completions(demands: Demands) -> Any:
    """Each job's latest end, with its wait."""
    instance = demands.instance
    completions = instance.past.completions.astype(demands.end.dtype)
    np.maximum.at(completions, demands.job, demands.end + instance.waits[demands.lines.operation])
    return completions


def measure(demands: Demands, jobs: Any, completions: Any) -> dict[str, Ticks]:
    """Of the lines, and of the `jobs` that they complete. A fact counts as it was."""
    instance, lines = demands.instance, demands.lines
    tardiness = np.maximum(completions - instance.due[jobs], 0).tolist()
    weights = instance.weights[jobs].tolist()
    loads, setups = machine_loads(demands).tolist(), machine_setups(demands).tolist()
    homes = instance.past.homes[lines.operation]
    makespan = max([*completions.tolist(), int(instance.past.measures[PLACES["makespan"]])])
    return {
        "makespan": makespan,
        "total_tardiness": sum(tardiness),
        "weighted_tardiness": sum(w * t for w, t in zip(weights, tardiness, strict=True)),
        "max_tardiness": max(tardiness, default=0),
        "late_jobs": sum(late_by > 0 for late_by in tardiness),
        "total_flow_time": sum((completions - instance.release[jobs]).tolist()),
        "total_setup_time": sum(setups),
        "total_workload": sum(loads),
        "max_workload": max(loads),
        "moved_operations": int(np.count_nonzero((homes != NOWHERE) & (homes != lines.machine))),
        "energy": _energy(demands, loads, setups, makespan) if instance.has_power else 0,
        "max_worker_load": max(worker_loads(demands).tolist(), default=0),
    }


def _energy(demands: Demands, loads: list[Ticks], setups: list[Ticks], makespan: Ticks) -> Ticks:
    energy: Ticks = 0
    for machine, (work, setup, idle) in enumerate(demands.instance.power_table.tolist()):
        (on,) = demands.calendars[machine].worked(np.array([makespan])).tolist()
        energy += work * loads[machine] + setup * setups[machine]
        energy += idle * (on - loads[machine] - setups[machine])
    return energy


def machine_loads(demands: Demands) -> Any:
    return _sums(demands.lines.machine, _processing(demands), demands.instance.past.loads)


def machine_setups(demands: Demands) -> Any:
    return _sums(demands.lines.machine, _setups(demands), demands.instance.past.setups)


def worker_loads(demands: Demands) -> Any:
    held, past = demands.by_worker, demands.instance.past.worker_loads
    if len(held) == 0:
        return past
    times = _setups(demands) + _processing(demands) * demands.stays_on
    return _sums(demands.lines.worker[held], times[held], past)


def _processing(demands: Demands) -> Any:
    return demands.processing.between(demands.lines.start, demands.end)


def _setups(demands: Demands) -> Any:
    """A fact's wait for its job, after a setup that was done early, is not part of that setup."""
    start, calendars = demands.lines.start, demands.setting_up
    taken = calendars.between(demands.setup_start, start)
    has_waited = calendars.between(demands.arrival, start) == 0
    taken = np.where(has_waited, np.minimum(taken, demands.setup), taken)
    return np.where(demands.lines.is_fact, taken, demands.setup)


def _sums(owners: Any, times: Any, past: Any) -> Any:
    sums = past.astype(times.dtype)
    np.add.at(sums, owners, times)
    return sums
