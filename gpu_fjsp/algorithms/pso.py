"""A discrete particle swarm: each mutates, then crosses with its own best and the swarm's."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.batch import Batch
from gpu_fjsp.algorithms.rules import populate
from gpu_fjsp.compute.keys import below, happens
from gpu_fjsp.compute.routines.breed import clone, job_crossover, shake

_KIND, _MUTATION, _FOLLOW_OWN, _OWN, _FOLLOW_SWARM, _SWARM = range(6)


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
        size = self.population
        particles, bests = np.hsplit(batch.slots, 2)
        populate(batch, bests, per_rule=size // 5)
        batch.evaluate(bests)
        batch.apply(clone, particles, first=bests)
        while batch.next_generation():
            particles, bests = np.hsplit(batch.slots, 2)
            leader = np.take_along_axis(bests, batch.cost[bests].argmin(axis=1)[:, None], axis=1)
            rows, keys = (
                below(batch.keys(_KIND, size), self.inertia + 1),
                batch.keys(_MUTATION, size),
            )
            batch.apply(
                shake, particles, first=particles, key=keys, low=rows, high=self.inertia - rows
            )
            for guide, probability, whether, how in (
                (bests, self.cognitive, _FOLLOW_OWN, _OWN),
                (leader, self.social, _FOLLOW_SWARM, _SWARM),
            ):
                follows, keys = (
                    happens(batch.keys(whether, size), probability),
                    batch.keys(how, size),
                )
                batch.apply(
                    job_crossover, particles, follows, first=particles, second=guide, key=keys
                )
            cost = batch.evaluate(particles)
            better = cost <= batch.cost[bests]
            batch.apply(clone, bests, better, first=particles)
            batch.cost[bests[better]] = cost[better]

    @property
    def width(self) -> int:
        return self.population

    @property
    def slots(self) -> int:
        return 2 * self.population
