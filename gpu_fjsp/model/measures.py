"""What can be measured of a schedule: a record for each measure, and sets of them as masks.

The values themselves come from `kernels/core/measures.h` and its twins. All are in ticks.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, NamedTuple

Shop = Any
"""An `Instance`, which asks these records for its scales."""
Mask = int
"""A set of measures: a bit for each, at its place in `MEASURES`."""

_DELAYED_JOBS = 0.25
"""The share of the jobs that an operation in a poor place holds up."""
_TYPICAL_COUNT = 3
"""Counts move in whole steps, so a search must be warmer to take any."""
_MACHINES_PER_OPERATION = 2
"""An operation draws its own machine's power, and about as much again by making others wait."""


class Reads(Flag):
    """What of a schedule a measure depends on."""

    COMPLETIONS = auto()
    LOADS = auto()
    SETUPS = auto()
    ASSIGNMENT = auto()


class Need(NamedTuple):
    """What a shop must have, for a measure to mean anything."""

    is_met: Callable[[Shop], bool]
    refusal: str
    is_zero_without: bool = False
    """Whether results list the measure all the same."""


class Least(NamedTuple):
    """No schedule of a shop has less of any of these."""

    makespan: int
    completions: Any
    """By job"""
    tardiness: Any
    """By job"""
    tardiness_of_last: int
    """Of whichever job ends last"""
    times: Any
    """By option"""
    setups: Any
    """By option"""
    highest_load: int
    highest_worker_load: int
    moves: int


class Typical(NamedTuple):
    """An ordinary operation of a shop."""

    time: float
    """With a usual setup"""
    longest_setup: float


@dataclass(frozen=True)
class Measure:
    name: str
    reads: Reads
    least: Callable[[Shop, Least], Any]
    """A lower bound."""
    most: Callable[[Shop, int], int]
    """An upper bound, for schedules that end by that tick."""
    typical_change: Callable[[Shop, Typical], float] = lambda shop, typical: typical.time
    """What it matters where one operation goes. Searches take their temperatures from it."""
    decimals: Callable[[Shop], int] = lambda shop: shop.decimals
    """Of its ticks."""
    needs: Need = Need(lambda shop: True, "")  # noqa: RUF009
    is_largest: bool = False
    """Whether it is the largest of its terms, and not their sum."""
    is_count: bool = False

    @property
    def is_of_machines(self) -> bool:
        """Its past then lies in the loads and setups of each machine or worker."""
        return bool(self.reads & (Reads.LOADS | Reads.SETUPS))

    def joined(self, done: Any, rest: Any, largest: Callable[[Any, Any], Any] = max) -> Any:
        """Of a whole shop, from what was done before a replanning and from the rest."""
        if self.is_of_machines:
            return rest
        return largest(rest, done) if self.is_largest else rest + done


DUE_DATES = Need(
    lambda shop: shop.has_due_dates,
    "{goal} weighs tardiness, but {shop} has no due dates; give them, or draw some with "
    "`gpufjsp generate --from INSTANCE --due-dates --out FILE.json`",
    is_zero_without=True,
)
OLD_PLAN = Need(
    lambda shop: shop.has_past, "{measure} needs an old plan, so only `replan` can measure it"
)


POWER = Need(
    lambda shop: shop.has_power,
    "{measure} needs the machines' power, but {shop} has none; add it to the file, or draw "
    "it at random with `gpufjsp generate --from INSTANCE --power --out FILE.json`",
)


WORKERS = Need(lambda shop: bool(shop.workers), "{measure} needs workers, but {shop} has none")


def _least_energy(shop: Shop, least: Least) -> int:
    """A machine draws the least of its powers for as long as it is on, and work adds to that."""
    if not shop.has_power:
        return 0
    work, setup, idle = shop.power_table.T
    base = idle.clip(max=work).clip(max=setup if shop.has_setups else idle)
    until = max(least.makespan, shop.past.measures[PLACES["makespan"]])
    on = [calendar.worked(until) for calendar in shop.calendars]
    machine = shop.options["machine"]
    of_options = (work - base)[machine] * least.times + (setup - base)[machine] * least.setups
    of_past = (work - base) @ shop.past.loads + (setup - base) @ shop.past.setups
    return int(base @ on + shop.least_option(of_options).sum() + of_past)


def _typical_energy(shop: Shop, typical: Typical) -> float:
    return typical.time * shop.power_table.max(axis=1).mean() * _MACHINES_PER_OPERATION


def _delay_of_jobs(shop: Shop, typical: Typical) -> float:
    return typical.time * shop.job_count * _DELAYED_JOBS


_RECORDS = (
    Measure(
        "makespan",
        Reads.COMPLETIONS,
        least=lambda shop, least: least.makespan,
        most=lambda shop, horizon: horizon,
        is_largest=True,
    ),
    Measure(
        "total_tardiness",
        Reads.COMPLETIONS,
        least=lambda shop, least: least.tardiness.sum(),
        most=lambda shop, horizon: shop.job_count * (horizon + shop.overdue),
        typical_change=_delay_of_jobs,
        needs=DUE_DATES,
    ),
    Measure(
        "weighted_tardiness",
        Reads.COMPLETIONS,
        least=lambda shop, least: least.tardiness @ shop.weights,
        most=lambda shop, horizon: sum(shop.weights.tolist()) * (horizon + shop.overdue),
        typical_change=lambda shop, typical: _delay_of_jobs(shop, typical) * shop.weights.mean(),
        decimals=lambda shop: shop.decimals + shop.weight_decimals,
        needs=DUE_DATES,
    ),
    Measure(
        "max_tardiness",
        Reads.COMPLETIONS,
        least=lambda shop, least: max(least.tardiness.max(), least.tardiness_of_last),
        most=lambda shop, horizon: horizon + shop.overdue,
        needs=DUE_DATES,
        is_largest=True,
    ),
    Measure(
        "late_jobs",
        Reads.COMPLETIONS,
        least=lambda shop, least: max((least.tardiness > 0).sum(), least.tardiness_of_last > 0),
        most=lambda shop, horizon: shop.job_count,
        typical_change=lambda shop, typical: _TYPICAL_COUNT,
        decimals=lambda shop: 0,
        needs=DUE_DATES,
        is_count=True,
    ),
    Measure(
        "total_flow_time",
        Reads.COMPLETIONS,
        least=lambda shop, least: (least.completions - shop.release).sum(),
        most=lambda shop, horizon: shop.job_count * horizon,
        typical_change=_delay_of_jobs,
    ),
    Measure(
        "total_setup_time",
        Reads.SETUPS,
        least=lambda shop, least: shop.least_option(least.setups).sum() + shop.past.setups.sum(),
        most=lambda shop, horizon: horizon + int(shop.past.setups.sum()),
        typical_change=lambda shop, typical: typical.longest_setup,
    ),
    Measure(
        "total_workload",
        Reads.LOADS,
        least=lambda shop, least: shop.least_option(least.times).sum() + shop.past.loads.sum(),
        most=lambda shop, horizon: horizon + int(shop.past.loads.sum()),
    ),
    Measure(
        "max_workload",
        Reads.LOADS,
        least=lambda shop, least: least.highest_load,
        most=lambda shop, horizon: horizon + int(shop.past.loads.max()),
        is_largest=True,
    ),
    Measure(
        "moved_operations",
        Reads.ASSIGNMENT,
        least=lambda shop, least: least.moves,
        most=lambda shop, horizon: shop.operation_count,
        typical_change=lambda shop, typical: _TYPICAL_COUNT,
        decimals=lambda shop: 0,
        needs=OLD_PLAN,
        is_count=True,
    ),
    Measure(
        "energy",
        Reads.COMPLETIONS | Reads.LOADS | Reads.SETUPS,
        least=_least_energy,
        most=lambda shop, horizon: sum(shop.power_table.max(axis=1).tolist()) * horizon,
        typical_change=_typical_energy,
        decimals=lambda shop: shop.decimals + shop.power_decimals,
        needs=POWER,
    ),
    Measure(
        "max_worker_load",
        Reads.LOADS | Reads.SETUPS,
        least=lambda shop, least: least.highest_worker_load,
        most=lambda shop, horizon: horizon + int(shop.past.worker_loads.max(initial=0)),
        needs=WORKERS,
        is_largest=True,
    ),
)

MEASURES = {measure.name: measure for measure in _RECORDS}
"""Every vector of measures or of weights has this order, and so has `kernels/core/records.h`."""
PLACES = {name: place for place, name in enumerate(MEASURES)}


def mask_of(names: Iterable[str]) -> Mask:
    return sum(1 << PLACES[name] for name in set(names))


def names_in(mask: Mask) -> list[str]:
    return [name for name, place in PLACES.items() if mask >> place & 1]


def mask_reading(part: Reads) -> Mask:
    """The measures that depend on it."""
    return mask_of(name for name, measure in MEASURES.items() if part in measure.reads)


ALL_MEASURES = mask_of(MEASURES)
PAPER_MEASURES = mask_of(["makespan", "total_tardiness"])
"""Every decoder and search gives these at no extra cost."""
FURTHER_MEASURES = ALL_MEASURES & ~PAPER_MEASURES
OF_DUE_DATES = tuple(name for name, measure in MEASURES.items() if measure.needs is DUE_DATES)
