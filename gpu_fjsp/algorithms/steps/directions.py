"""The direction of each search for a Pareto front.

A search gets a point of the front to start from, and a *box*: a cap on each measure, such that any
schedule under all caps is a new point. Every point that is still missing lies in some such box, so
the searches also reach points that no weighted sum does.
"""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.steps.improvement import DIRECTION_COST, Improver
from gpu_fjsp.algorithms.steps.scales import typical_changes
from gpu_fjsp.model.limits import MAX_COST
from gpu_fjsp.model.measures import MEASURES, PLACES, Reads, mask_reading
from gpu_fjsp.model.objective import FRONT_HEADROOM, most_measures
from gpu_fjsp.routines.keys import Keys, Stream, below, happens
from gpu_fjsp.routines.methods import MAX_TEMPERATURE, Annealing, Tabu
from gpu_fjsp.routines.operators import at_random, job_crossover
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.incumbents import Fronts
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.scalarization import NO_CAP, Scalarization
from gpu_fjsp.runs.spec import RunSpec

Integers = NDArray[np.int64]

# Each search draws its own weights and temperature: the least, doubled some times.
_LEAST_WEIGHT = 16
_WEIGHT_DOUBLINGS = 3
_LEAST_WARMTH = 0.25
"""As a multiple of the temperature for one objective."""
_WARMTH_DOUBLINGS = 4
_STEEPNESSES = np.array([2, 4, 8, 16, 32, 64, 1024, FRONT_HEADROOM]) - 1
"""Gentle caps guide a search best. The steepest find a point that gains little at a high price."""
_END_STEEPNESS = 1023


class Front(NamedTuple):
    """Of one run."""

    points: Integers
    """[point, measure], in ticks"""
    slots: Slots
    ideal: Integers
    """The lower bound of each measure."""


class _Ends(NamedTuple):
    """For each [run, child], whether it seeks an end of the front, and which."""

    is_sought: NDArray[np.bool_]
    point: Integers
    """The end so far."""
    measure: NDArray[np.bool_]
    """[run, child, measure of the front]"""


class Directions:
    """A run's slots hold its children, and then those of the generation before."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._pareto = batch.runs[0].objective.pareto
        self._improver = Improver(batch)
        self._typical_changes = np.array([typical_changes(run.instance) for run in batch.runs])
        self._weights = np.array([_weight_choices(run) for run in batch.runs])

    @property
    def children(self) -> Slots:
        return np.hsplit(self._batch.slots, 2)[0].copy()

    def advance(self) -> None:
        """Breed a child for each direction, and improve it that way."""
        fronts = self._fronts()
        sizes = [[len(front.slots)] for front in fronts]
        ends = self._ends(fronts)
        parents = np.where(ends.is_sought, ends.point, below(self._keys(Stream.PARENT), sizes))
        if self._batch.generation > 0:
            first, mates = (
                _slots_of(fronts, one) for one in (parents, below(self._keys(Stream.MATE), sizes))
            )
            self._breed(first, mates)
        turns = np.where(ends.measure, np.uint64(0), self._keys_by_measure(Stream.TURN))
        scalarization = self._scalarization(
            np.array(list(map(boxes, fronts, parents, turns))), fronts, ends
        )
        self._batch.improve(
            self.children, *self._searches(scalarization, ends), scalarization=scalarization
        )

    def _fronts(self) -> list[Front]:
        batch, fronts = self._batch, cast(Fronts, self._batch.incumbents)
        archives = ((run, fronts.archives[run]) for run in batch.running)
        return [
            Front(own.points, batch.first_incumbent[run] + own.places, fronts.ideals[run])
            for run, own in archives
        ]

    def _ends(self, fronts: list[Front]) -> _Ends:
        """A measure that has reached its bound needs no more such searches."""
        measures = below(self._keys(Stream.END), len(self._pareto))
        points, is_open = [], []
        for front, own in zip(fronts, measures, strict=True):
            points.append(front.points.argmin(axis=0)[own])
            is_open.append((front.points.min(axis=0) > front.ideal)[own])
        is_sought = self._happens(Stream.IS_END, "end_directions") & np.array(is_open)
        is_measure = measures[..., None] == np.arange(len(self._pareto))
        return _Ends(is_sought, np.array(points), is_measure & is_sought[..., None])

    def _keys(self, stream: Stream) -> Keys:
        """[run, child]"""
        return self._batch.keys(stream, self._batch.slots.shape[1] // 2)

    def _keys_by_measure(self, stream: Stream) -> Keys:
        """[run, child, measure of the front]"""
        shape = self._batch.slots.shape[1] // 2, len(self._pareto)
        return self._batch.keys(stream, shape[0] * shape[1]).reshape(-1, *shape)

    def _happens(self, stream: Stream, share: str) -> NDArray[np.bool_]:
        return happens(self._keys(stream), self._batch.parameter(share))

    def _breed(self, parents: Slots, mates: Slots) -> None:
        batch, last_children = self._batch, self.children
        batch.slots = np.roll(batch.slots, last_children.shape[1], axis=1)
        mates = np.where(self._happens(Stream.IS_OUTSIDE, "outside_mates"), last_children, mates)
        mates = np.where(self._happens(Stream.CROSSES, "crossed_children"), mates, parents)
        restarts = self._happens(Stream.IS_RANDOM, "random_children")
        children, key = self.children, self._keys(Stream.CROSSOVER)
        batch.apply(job_crossover, children, ~restarts, first=parents, second=mates, key=key)
        batch.apply(at_random, children, restarts, key=key)

    def _scalarization(self, box_caps: Integers, fronts: list[Front], ends: _Ends) -> Scalarization:
        batch, pareto = self._batch, self._pareto
        doublings = below(self._keys_by_measure(Stream.WEIGHT), _WEIGHT_DOUBLINGS + 1)
        own_weights = np.take_along_axis(self._weights[batch.running], doublings, axis=1)
        weights = np.zeros((*ends.point.shape, len(MEASURES)), np.int64)
        weights[..., pareto] = own_weights
        caps = np.full(weights.shape, NO_CAP)
        caps[..., pareto] = box_caps

        has_box = ~self._happens(Stream.IS_OPEN, "open_directions") & (batch.generation > 0)
        steepness = _STEEPNESSES[below(self._keys(Stream.STEEPNESS), len(_STEEPNESSES))]
        steepness = np.where(ends.is_sought, _END_STEEPNESS, steepness * has_box)
        ideals = np.array([front.ideal for front in fronts])
        bound = (own_weights * ideals[:, None]).sum(axis=2)
        return Scalarization(weights, caps, steepness, bound)

    def _searches(self, scalarization: Scalarization, ends: _Ends) -> tuple[Tabu, Annealing]:
        tabu, annealing = self._improver.searches.running()
        if self._batch.runs[0].objective.measures & mask_reading(Reads.LOADS):
            tabu = replace(
                tabu, time_penalty=below(self._keys(Stream.PENALTY), tabu.time_penalty + 1)
            )
        # Tabu search would drag the other ends back to short schedules.
        is_other_end = (ends.measure & (np.array(self._pareto) != PLACES["makespan"])).any(axis=2)
        tabu = replace(tabu, steps=tabu.steps * ~is_other_end)
        costs = (scalarization.weights * self._typical_changes[self._batch.running, None])[
            ..., self._pareto
        ]
        # Between what a typical operation costs below the caps, and what it costs above them
        between = costs.sum(axis=2) * np.sqrt(1 + scalarization.steepness)
        alone = (costs * ends.measure).sum(axis=2) * (1 + scalarization.steepness)
        typical_cost = np.where(ends.is_sought, alone, between)
        warmth = _LEAST_WARMTH * 2 ** below(self._keys(Stream.WARMTH), _WARMTH_DOUBLINGS + 1)
        temperature = annealing.start_temperature * warmth * typical_cost / DIRECTION_COST
        return tabu, replace(annealing, start_temperature=temperature.clip(max=MAX_TEMPERATURE))


def _slots_of(fronts: list[Front], points: Integers) -> Slots:
    return np.array([front.slots[own] for front, own in zip(fronts, points, strict=True)])


def boxes(front: Front, parents: Integers, turns: Keys) -> Integers:
    """For each parent, the caps of a largest box whose schedules beat it in some measure.

    The measures take their `turns`. The first is capped just below the parent's. Each other cap
    then rises until a point of the front would be in the box.
    """
    points, each = front.points, np.arange(len(parents))
    caps = points[parents]
    beaten, *others = np.lexsort((turns, caps <= front.ideal)).T
    caps[each, beaten] -= 1
    for measure in others:
        caps[each, measure] = NO_CAP
        is_inside = (points <= caps[:, None]).all(axis=2)
        caps[each, measure] = points.T[measure].min(axis=1, where=is_inside, initial=NO_CAP) - 1
    return caps


def _weight_choices(run: RunSpec) -> Integers:
    """[doublings, measure]. Undoubled, a typical operation costs the same in each measure."""
    instance, pareto = run.instance, run.objective.pareto
    changes = np.maximum(typical_changes(instance)[pareto], 1)
    weights = (
        _LEAST_WEIGHT * changes.max() / changes * 2 ** np.arange(_WEIGHT_DOUBLINGS + 1)[:, None]
    )
    most = np.array([*most_measures(instance, instance.horizon).values()], float)[pareto]
    room = MAX_COST / FRONT_HEADROOM / max(weights[-1] @ most, 1)
    return np.maximum(weights * min(room / 2, 1), 1).astype(np.int64)
