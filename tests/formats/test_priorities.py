"""Priorities, which become weights."""

import pytest

import gpu_fjsp as fjsp
from tests.formats.test_exports import read
from tests.support import cli, write


def weights(title, cells, **options):
    rows = (f"J{job},M,1,9,{cell}" for job, cell in enumerate(cells.split(",")))
    write("shop.csv", "\n".join([f'job,machine,time,due,"{title}"', *rows]))
    shop, warned = read("shop.csv", origin=None, **options)
    return [job.weight for job in shop.jobs], warned


@pytest.mark.parametrize(
    ("title", "cells", "options", "expected"),
    [
        ("Priority", "1,2,999", {"priority_1": "highest"}, [3, 2, 1]),
        ("Priority", "1,,1", {"priority_1": "highest"}, [2, 1, 2]),
        ("Priority", "1,2,9", {"priority_1": "lowest"}, [1, 2, 9]),
        ("Rang", "1,2,9", {"priority_1": "highest", "columns": "priority=Rang"}, [3, 2, 1]),
        ("Priority (1 = highest)", "1,2,9", {}, [3, 2, 1]),
        ("Prio 1=high", "1,2,9", {}, [3, 2, 1]),
        ("Priority [9 is lowest]", "1,2,9", {}, [3, 2, 1]),
        ("Priority (lower = more urgent)", "1,2,9", {}, [3, 2, 1]),
        ("Priority (1 = low, 9 = high)", "1,2,9", {}, [1, 2, 9]),
        ("Priority (10 = highest)", "1,2,9", {}, [1, 2, 9]),
        ("Priority (1 = highest)", "1,2,9", {"priority_1": "lowest"}, [1, 2, 9]),
    ],
)
def test_a_title_or_an_option_says_which_way_they_count(title, cells, options, expected):
    assert weights(title, cells, **options) == (expected, "")


@pytest.mark.parametrize(
    ("cells", "expected", "warning"),
    [
        ("1,2,9", [1, 2, 9], "say --priority-1 highest"),
        ("High,low,Medium,high", [3, 1, 2, 3], "Medium = 2, low = 1"),
        ("B,A,C", [2, 3, 1], "A = 3, B = 2, C = 1"),
        ("P2,P1", [1, 2], "P1 = 2"),
        ("3 - Low,1 - Urgent", [1, 2], "1 - Urgent = 2"),
        ("high,2,A", [1, 1, 1], "'Priority' is not read"),
    ],
)
def test_other_priorities_are_read_with_a_warning(cells, expected, warning):
    found, warned = weights("Priority", cells)
    assert (found, warning in warned) == (expected, True)


def test_a_setting_says_it_too_and_the_first_priority_goes_first():
    write("shop.settings.csv", "setting,value\npriority 1,Highest\n")
    write("shop.jobs.csv", "job,due,priority\nA,0,2\nB,0,1\n")
    shop = fjsp.read(write("shop.csv", "job,machine,time\nA,M,5\nB,M,5\n"))
    plan = fjsp.solve(shop, objective="weighted_tardiness", evaluations=99).schedule
    assert {line.job: line.start for line in plan} == {"A": 5, "B": 0}
    assert (
        "choose from highest" in cli("inspect", "shop.csv", "--priority-1", "top", status=2).stderr
    )
