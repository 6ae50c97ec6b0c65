"""Steps a second of the environment, against rl4co's FJSPEnv. It needs rl4co and PyTorch.

Both replay the same random episodes on rl4co's own random shops, and must reach the same makespans.
On a busy machine PyTorch's spinning threads flatter us, unless OMP_WAIT_POLICY is PASSIVE.
"""

import time
from functools import partial
from importlib.metadata import version
from typing import Any

import click
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.timing import CORES, median_seconds, print_header, print_machine, print_row

COPIES = 1024
SIZES = {(10, 5): (4, 6), (20, 10): (8, 12)}
"""By jobs and machines, the fewest and the most operations of a job."""
NO_OPERATION = 0
"""rl4co's action for a copy that is done. The others are 1 + job × machines + machine."""


def shops_of(drawn: Any) -> list[fjsp.Instance]:
    parts = (drawn[name].long().tolist() for name in ("start_op_per_job", "end_op_per_job"))
    shops = []
    for firsts, lasts, times in zip(*parts, drawn["proc_times"].long().mT.tolist(), strict=True):
        machines = [f"M{number}" for number in range(len(times[0]))]
        operations = [
            fjsp.Operation({name: time for name, time in zip(machines, row, strict=True) if time})
            for row in times[: lasts[-1] + 1]
        ]
        spans = zip(firsts, lasts, strict=True)
        jobs = [fjsp.Job(operations[first : last + 1]) for first, last in spans]
        shops.append(fjsp.Instance(machines, jobs))
    return shops


def random_episodes(ours: fjsp.Environment, machines: int) -> tuple[list[Any], list[Any]]:
    """The actions of each step, as we number them and as rl4co does."""
    rng, tables, state = np.random.default_rng(0), ours.tables, ours.reset()
    in_rl4co = 1 + tables.option_job * machines + tables.option_machine
    our_actions, their_actions = [], []
    while not state.done.all():
        actions = (state.mask * (1 + rng.random(state.mask.shape))).argmax(axis=1)
        our_actions.append(actions)
        their_actions.append(np.where(state.done, NO_OPERATION, in_rl4co[range(COPIES), actions]))
        state = ours.step(actions)
    return our_actions, their_actions


def our_makespans(ours: fjsp.Environment, actions: list[Any]) -> list[float]:
    ours.reset()
    for one in actions:
        state = ours.step(one)
    return state.costs.makespan.tolist()


def their_episodes(theirs: Any, drawn: Any, actions: list[Any]) -> tuple[list[float], float]:
    """The makespans, and the seconds. Their reset builds a graph, and is not timed; ours is."""
    state = theirs.reset(drawn)
    started = time.perf_counter()
    for one in actions:
        state["action"] = one
        state = theirs.step(state)["next"]
    seconds = time.perf_counter() - started
    return (-theirs.get_reward(state, None)).tolist(), seconds


@click.command(help=__doc__)
@click.option("--rounds", default=7, help="Of ours. rl4co makes one, which takes minutes.")
@click.option("--threads", default=CORES, help="For each side.")
def main(rounds: int, threads: int) -> None:
    import torch
    from rl4co.envs import FJSPEnv

    torch.set_num_threads(threads)
    torch.set_grad_enabled(False)
    print_machine()
    print(f"rl4co {version('rl4co')}, PyTorch {version('torch')}, threads: {threads}\n")
    print_header("Jobs × machines", "rl4co, thousand steps/s", "Ours", "Ratio")
    for (jobs, machines), (fewest, most) in SIZES.items():
        sizes = {"num_jobs": jobs, "num_machines": machines}
        sizes |= {"min_ops_per_job": fewest, "max_ops_per_job": most}
        theirs = FJSPEnv(generator_params=sizes, seed=0)
        drawn = theirs.generator([COPIES])
        ours = fjsp.Environment(shops_of(drawn), threads=threads, mask="non-delay")
        our_actions, their_actions = random_episodes(ours, machines)
        tensors = list(map(torch.from_numpy, their_actions))
        makespans, slow = their_episodes(theirs, drawn, tensors)
        replay = partial(our_makespans, ours, our_actions)
        if replay() != makespans:
            raise SystemExit(f"the makespans differ at {jobs} jobs on {machines} machines")
        fast = median_seconds({"ours": replay}, rounds)["ours"]
        thousands = ours.tables.operation_count.sum() / 1000
        paces = (f"{thousands / seconds:,.2f}" for seconds in (slow, fast))
        print_row([f"{jobs} × {machines}", *paces, f"{slow / fast:.0f}"])
