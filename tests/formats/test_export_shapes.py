"""Exports with no column of operations, no titles, a row of units, or codes and lists for names."""

import pytest

import gpu_fjsp as fjsp
from tests.formats.test_exports import SAMPLES, SAVINGS, read
from tests.support import write


def times_of(shop):
    return {job.name: [step.times for step in job.operations] for job in shop.jobs}


@pytest.mark.parametrize("saved", SAVINGS)
def test_rows_without_operations_are_steps_or_choices(saved):
    path = saved(SAMPLES / "alternatives-as-chain")
    shop, warned = read(path, origin=None)
    assert (shop.operation_count, "say --layout choices" in warned) == (4, True)
    assert read(path, origin=None, layout="long") == (shop, "")
    shop, warned = read(path, origin=None, layout="choices")
    assert (shop.operation_count, fjsp.solve(shop, evaluations=99).makespan, warned) == (2, 20, "")


def test_choices_may_be_sorted_by_machine():
    write("shop.csv", "machine,job,time\nX,A,4\nX,B,2\nY,A,3\n")
    shop = fjsp.read("shop.csv", layout="choices")
    assert times_of(shop) == {"A": [{"X": 4, "Y": 3}], "B": [{"X": 2}]}


def test_a_job_that_returns_to_a_machine_shows_that_rows_are_steps():
    write("shop.csv", "job,machine,time\nA,X,4\nA,Y,2\nA,X,3\n")
    assert read("shop.csv", origin=None)[1] == ""
    with pytest.raises(fjsp.InputError, match="a second, different time"):
        fjsp.read("shop.csv", layout="choices")


def test_choices_name_no_operations():
    with pytest.raises(fjsp.InputError, match="column 2: --layout choices is for a table that"):
        fjsp.read(write("shop.csv", "job,op,machine,time\nA,1,X,4\n"), layout="choices")
