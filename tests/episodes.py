"""Playing episodes in tests, and what can come next in one by the reference."""

import numpy as np

import gpu_fjsp as fjsp
from tests import reference

ARRAYS = (
    *("mask", "start", "end", "setup", "job_ready", "work_left", "operations_left", "done"),
    *("machine_ready", "machine_load", "worker_ready", "assigned", "operation_end", "reward"),
)
FRACTIONAL = fjsp.Instance(
    ["m", "n"],
    [fjsp.Job([fjsp.Operation({"m": 1.25, "n": 2})] * 2, due=1, release=0.5, weight=0.5)] * 3,
)


def random_actions(mask, rng):
    return (mask * (1 + rng.random(mask.shape))).argmax(axis=1)


def played(env, seed=0):
    """The states of random episodes on the CPU, and the actions between them."""
    rng, states, actions = np.random.default_rng(seed), [env.reset()], []
    while not states[-1].done.all():
        actions.append(random_actions(states[-1].mask, rng))
        states.append(env.step(actions[-1]))
    return states, actions


def content(state):
    """As lists, from either device."""
    arrays = {name: getattr(state, name) for name in ARRAYS} | state.costs.measures
    return {name: one.tolist() for name, one in arrays.items()}


def next_rows(shop, genes):
    """By gene, the row of each option that can follow these."""
    table, setups = reference.options(shop), shop.setups
    chosen = [table[gene] for gene in genes]
    placed = {one[:2] for one in chosen}
    return {
        gene: reference.place(shop, setups, [*chosen, option])[-1]
        for gene, option in enumerate(table)
        if option[:2] not in placed and placed >= set(reference.predecessors(shop, *option[:2]))
    }


def replanned_shops(shop):
    """What is left of it at each event of an online run. Those have a past."""
    shops = []

    def spy(run):
        shops.append(run.instance)
        run.evaluate(fjsp.random_population(run.instance, 1, run.rng))

    fjsp.solve(shop, spy, online=True, threads=1)
    return [one for one in shops if one.has_past]
