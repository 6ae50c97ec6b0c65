"""Workers, groups of machines, precedence and waits in spreadsheets."""

import json

import pytest

import gpu_fjsp as fjsp
from tests.crowded import tied_shop
from tests.support import write

pytestmark = pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_a_plan_keeps_its_workers(seed, suffix):
    shop = tied_shop(seed, ["workers"])
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
    fjsp.write_schedule(plan, f"plan{suffix}")
    lines = fjsp.read_schedule(f"plan{suffix}", shop)
    assert [line.worker for line in lines] == [line.worker for line in plan]


def test_another_solvers_workers():
    steps = [fjsp.Operation({"saw": {"Ann": 2}}), fjsp.Operation({"saw": 1})]
    shop = fjsp.Instance(["saw"], [fjsp.Job(steps, "A")], workers=["Ann"])
    record = {"job": "A", "machine": "saw"}
    records = [record | {"start": 0, "operator_id": "ANN"}, record | {"start": 2}]
    typed = "Job;Machine;Operator;Start\nA;saw;ann;0\nA;saw;-;2\n"
    for path in (write("plan.json", json.dumps(records)), write("plan.csv", typed)):
        assert [line.worker for line in fjsp.read_schedule(path, shop)] == ["Ann", None]
