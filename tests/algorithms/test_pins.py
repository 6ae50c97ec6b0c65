"""The seeded results of every algorithm, as this version gives them.

A change that keeps behaviour keeps these. One that alters them raises the version, and records them
again with `python -m tests.algorithms.test_pins`.
"""

import hashlib
import json
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from tests.shops import random_shop

PINS = Path(__file__).with_name("pins.json")
EVALUATIONS = 60_000


def cases():
    attached = fjsp.read("classes/class2-1")
    yield "attached setups, makespan", attached, 1
    yield "attached setups, alpha 0.25", attached, 0.25
    yield "no setups, makespan", fjsp.read("classes/class3-1").replace(setups=None), 1
    yield "zero times, alpha 0.5", random_shop(5, jobs=12, machines=5, longest=9), 0.5


def results_of(algorithm):
    found = {}
    for title, shop, alpha in cases():
        result = fjsp.solve(shop, algorithm, alpha=alpha, seed=7, evaluations=EVALUATIONS)
        trajectory = json.dumps([result.schedule.operations, result.convergence])
        digest = hashlib.sha256(trajectory.encode()).hexdigest()[:12]
        found[title] = f"{result.objective:.4f} after {result.evaluations}, {digest}"
    return found


@pytest.mark.parametrize("algorithm", registry.ALGORITHMS)
def test_a_seed_gives_the_pinned_schedule_and_convergence(algorithm):
    assert results_of(algorithm) == json.loads(PINS.read_text())["results"][algorithm]


def test_the_pins_are_of_this_version():
    assert json.loads(PINS.read_text())["version"] == fjsp.__version__


if __name__ == "__main__":
    results = {algorithm: results_of(algorithm) for algorithm in registry.ALGORITHMS}
    if PINS.exists():
        pinned = json.loads(PINS.read_text())
        changed = [name for name, old in pinned["results"].items() if old != results[name]]
        if changed and pinned["version"] == fjsp.__version__:
            raise SystemExit(f"the results of {', '.join(changed)} changed: raise the version")
    PINS.write_text(json.dumps({"version": fjsp.__version__, "results": results}, indent=2) + "\n")
