"""A discrete particle swarm: each mutates, then crosses with its own best and the swarm's."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.steps.first_population import populate
from gpu_fjsp.routines.keys import Stream, below, happens
from gpu_fjsp.routines.operators import clone, job_crossover, shake
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.settings import Footprint


class ParticleSwarm(Algorithm):
    name: ClassVar[str] = "pso"

    population: int = Field(10, ge=2, le=1_000_000)
    inertia: int = Field(2, ge=0, le=10_000)
    """Random moves in a particle's mutation."""
    cognitive: float = Field(0.9, ge=0, le=1)
    """The probability of a crossover with the particle's own best."""
    social: float = Field(0.5, ge=0, le=1)
    """The probability of a crossover with the swarm's best."""

    def search(self, batch: Batch) -> None:
        particles, bests = np.hsplit(batch.slots, 2)
        populate(batch, bests, per_rule=self.population // 5)
        batch.evaluate(bests)
        batch.apply(clone, particles, first=bests)
        while batch.next_generation():
            particles, bests = np.hsplit(batch.slots, 2)
            leader = np.take_along_axis(bests, batch.cost[bests].argmin(axis=1)[:, None], axis=1)
            self._drift(batch, particles)
            self._follow(batch, particles, bests, self.cognitive, Stream.OWN_BEST)
            self._follow(batch, particles, leader, self.social, Stream.SWARMS_BEST)
            cost = batch.evaluate(particles)
            better = cost <= batch.cost[bests]
            batch.apply(clone, bests, better, first=particles)
            batch.cost[bests[better]] = cost[better]

    def _drift(self, batch: Batch, particles: Slots) -> None:
        rows = below(batch.keys(Stream.SELECTION, self.population), self.inertia + 1)
        moves = {"row_moves": rows, "machine_changes": self.inertia - rows}
        keys = batch.keys(Stream.VARIATION, self.population)
        batch.apply(shake, particles, first=particles, key=keys, **moves)

    def _follow(
        self, batch: Batch, particles: Slots, guide: Slots, chance: float, stream: Stream
    ) -> None:
        whether, how = np.hsplit(batch.keys(stream, 2 * self.population), 2)
        follows = happens(whether, chance)
        batch.apply(job_crossover, particles, follows, first=particles, second=guide, key=how)

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=2 * self.population, width=self.population)
