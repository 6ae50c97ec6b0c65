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
from tests.algorithms.pinned_cases import CASES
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


@pytest.mark.parametrize("title", CASES)
def test_a_further_case_gives_what_is_pinned(title):
    assert CASES[title]() == json.loads(PINS.read_text())["cases"][title]


def test_the_pins_are_of_this_version():
    assert json.loads(PINS.read_text())["version"] == fjsp.__version__


if __name__ == "__main__":
    results = {algorithm: results_of(algorithm) for algorithm in registry.ALGORITHMS}
    lines = {title: case() for title, case in CASES.items()}
    if PINS.exists():
        pinned = json.loads(PINS.read_text())
        changed = [name for name, old in pinned["results"].items() if old != results[name]]
        changed += [name for name, old in pinned["cases"].items() if old != lines.get(name, old)]
        if changed and pinned["version"] == fjsp.__version__:
            raise SystemExit(f"the results of {', '.join(changed)} changed: raise the version")
    pins = {"version": fjsp.__version__, "results": results, "cases": lines}
    PINS.write_text(json.dumps(pins, indent=2) + "\n")
