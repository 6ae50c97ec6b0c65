"""Where the searches for a Pareto front aim.

A search gets a point of the front to start from, and a *box*: a cap on each measure, such that any
schedule under all caps is a new point. Every point that is still missing lies in some such box, so
the searches also reach points that no weighted sum does.
"""

import dataclasses
import os
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.steps.improvement import DIRECTION_COST, Improver
from gpu_fjsp.algorithms.steps.stakes import stakes
from gpu_fjsp.model.limits import MAX_COST
from gpu_fjsp.model.measures import ALL_MEASURES
from gpu_fjsp.model.objective import FRONT_HEADROOM, most_measures
from gpu_fjsp.routines.keys import Keys, below, happens
from gpu_fjsp.routines.operators.breed import job_crossover
from gpu_fjsp.routines.search.annealing import MAX_TEMPERATURE
from gpu_fjsp.runs.aim import NO_CAP, Aims
from gpu_fjsp.runs.batch import Batch, Front
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.spec import RunSpec

Integers = NDArray[np.int64]


def E(n, d):
    return float(os.environ.get(n, d))


_FIRST_PURPOSE = 10
_WEIGHT_DOUBLINGS = int(E("WD", 4))
"""A measure's weight is its fair one, doubled up to so many times."""
_STEEPNESS_DOUBLINGS = FRONT_HEADROOM.bit_length() - 1
_WARMTH_DOUBLINGS = int(E("TD", 4))
_LEAST_WARMTH = E("TL", 0.25)
_PRECISION = 16
_OPEN_DIRECTIONS = E("OD", 0.1)
"""The share of the searches that have no caps, and so can run far ahead of the front."""
_CROSSOVER = E("CR", 0.5)
_OUTSIDE_MATES = E("OM", 0.5)
"""The share of the mates that are the last child in the same place, and not a point."""


class _Draws(NamedTuple):
    """Random keys, as [run, child] or for one run."""

    parent: Keys
    mate: Keys
    crosses: Keys
    is_outside: Keys
    crossover: Keys
    is_open: Keys
    steepness: Keys
    warmth: Keys
    # One for each measure too
    weight: Keys
    turn: Keys


class Directions:
    """A run's slots hold its children, and then those of the generation before."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._improver = Improver(batch)
        self._fair_weights = [_fair_weights(run) for run in batch.runs]

    @property
    def children(self) -> Slots:
        return np.hsplit(self._batch.slots, 2)[0].copy()

    def advance(self) -> None:
        """Breed a child for each direction, and improve it that way."""
        batch, draws = self._batch, self._draw()
        own_draws = [_Draws(*own) for own in zip(*draws, strict=True)]
        fronts = batch.fronts
        parents = np.array(
            [below(own.parent, len(f.slots)) for f, own in zip(fronts, own_draws, strict=True)]
        )
        if batch.generation > 0:
            self._breed(fronts, parents, draws)
        aims = Aims(
            *map(
                np.array,
                zip(*map(self._aim, batch.running, fronts, parents, own_draws), strict=True),
            )
        )

        tabu, annealing = self._improver.searches()
        at_stake = np.array([stakes(run.instance) for run in batch.running_specs])
        typical_cost = (aims.weights * at_stake[:, None]).sum(axis=2) * (1 + aims.steepness) ** E(
            "SP", 1
        )
        warmth = _LEAST_WARMTH * 2 ** below(draws.warmth, _WARMTH_DOUBLINGS + 1)
        temperature = annealing.start_temperature * warmth * typical_cost / DIRECTION_COST
        annealing = dataclasses.replace(
            annealing, start_temperature=temperature.clip(max=MAX_TEMPERATURE)
        )
        batch.improve(
            self.children, *((tabu, annealing) if E("ORDER", 0) else (annealing, tabu)), aims=aims
        )

    def _draw(self) -> _Draws:
        batch, count = self._batch, self.children.shape[1]
        measures = batch.criteria.shape[1]
        *single, weight, turn = range(_FIRST_PURPOSE, _FIRST_PURPOSE + len(_Draws._fields))
        by_measure = (
            batch.keys(one, count * measures).reshape(-1, count, measures) for one in (weight, turn)
        )
        return _Draws(*(batch.keys(purpose, count) for purpose in single), *by_measure)

    def _breed(self, fronts: list[Front], parents: Integers, draws: _Draws) -> None:
        batch = self._batch
        last_children = self.children
        batch.slots = np.roll(batch.slots, last_children.shape[1], axis=1)
        first = np.array([front.slots[own] for front, own in zip(fronts, parents, strict=True)])
        mates = [
            front.slots[below(keys, len(front.slots))]
            for front, keys in zip(fronts, draws.mate, strict=True)
        ]
        second = np.where(happens(draws.is_outside, _OUTSIDE_MATES), last_children, mates)
        second = np.where(happens(draws.crosses, _CROSSOVER), second, first)
        batch.apply(job_crossover, self.children, first=first, second=second, key=draws.crossover)

    def _aim(self, run: int, front: Front, parents: Integers, draws: _Draws) -> Aims:
        pareto = self._batch.runs[run].objective.pareto
        is_open = happens(draws.is_open, _OPEN_DIRECTIONS) | (self._batch.generation == 0)
        weights = np.zeros((len(parents), ALL_MEASURES), np.int64)
        weights[:, pareto] = self._fair_weights[run][
            below(draws.weight, _WEIGHT_DOUBLINGS + 1), np.arange(len(pareto))
        ]
        caps = np.full(weights.shape, NO_CAP)
        caps[:, pareto] = np.where(is_open[:, None], NO_CAP, boxes(front, parents, draws.turn))
        steepness = (2 ** (1 + below(draws.steepness, _STEEPNESS_DOUBLINGS)) - 1) * ~is_open
        return Aims(weights, caps, steepness, bound=weights[:, pareto] @ front.ideal)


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


def _fair_weights(run: RunSpec) -> Integers:
    """[doublings, measure]. Undoubled, a typical operation costs the same in each measure."""
    instance, pareto = run.instance, run.objective.pareto
    at_stake = np.maximum(stakes(instance)[pareto], 1)
    weights = (
        _PRECISION * at_stake.max() / at_stake * 2 ** np.arange(_WEIGHT_DOUBLINGS + 1)[:, None]
    )
    most = np.array(most_measures(instance, instance.horizon), float)[pareto]
    room = MAX_COST / FRONT_HEADROOM / max(weights[-1] @ most, 1)
    return np.maximum(weights * min(room / 2, 1), 1).astype(np.int64)
