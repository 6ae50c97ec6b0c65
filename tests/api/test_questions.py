"""Why a job is late, and what a plan changes."""

import random

import pytest

import gpu_fjsp as fjsp
from tests import reference
from tests.crowded import crowded_shop, tied_shop
from tests.support import cli, cli_json

Step, Job = fjsp.Operation, fjsp.Job
SHOP = fjsp.Instance(
    ["saw", "oven"],
    [
        Job([Step({"saw": 300})], "post", due=400),
        Job([Step({"saw": 200}, wait=30), Step({"oven": 50, "saw": 90})], "gate", due=600),
    ],
    fjsp.Setups({"saw": fjsp.SetupTable([[0, 20], [20, 0]])}),
    transport={"saw": {"oven": 5}},
    clock=fjsp.Clock("2027-03-05T08:00", "min", {"saw": ["Mon-Fri 08:00-16:00"]}),
)
POST_FIRST, GATE_FIRST = [0, 1, 3], [1, 2, 0]
WEEKEND = (16 + 48) * 60


def test_the_time_until_a_jobs_end_goes_to_its_causes():
    answer = fjsp.explain(SHOP, POST_FIRST, "gate")
    assert {(one["cause"], one["machine"]): one["time"] for one in answer.totals} == {
        ("breaks and time off", "saw"): WEEKEND,
        ("other jobs' work", "saw"): 300,
        ("its own work", "saw"): 200,
        ("its own work", "oven"): 50,
        ("wait", "saw"): 30,
        ("setup", "saw"): 20,
        ("transport", "oven"): 5,
    }
    assert (answer.end, answer.lateness) == (WEEKEND + 605, WEEKEND + 5)
    causes = [None, "machine saw, busy with post/1", "transport after gate/1"]
    assert [link["waited_for"] for link in answer.chain] == causes


@pytest.mark.parametrize("shop_of", [crowded_shop, tied_shop])
def test_in_any_shop_the_causes_add_up_to_the_completion_and_nothing_idles(shop_of):
    for seed in range(150):
        shop = shop_of(seed, most_operations=12)
        (genes,), job = fjsp.random_population(shop, 1, seed), seed % shop.job_count
        answer = fjsp.explain(shop, genes, shop.job_names[job])
        end = reference.completions(shop, reference.decode(shop, genes))[job]
        assert sum(one["time"] for one in answer.totals) == answer.end == end, seed
        assert "not started" not in [one["cause"] for one in answer.totals], seed


def test_so_they_do_in_a_replanned_one():
    for seed in range(40):
        shop = tied_shop(seed, most_operations=12)
        plan = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
        at = random.Random(seed).choice([line.end for line in plan])
        answer = fjsp.explain(shop, fjsp.replan(shop, plan, at, "spt").schedule, "1", at=at)
        assert sum(one["time"] for one in answer.totals) == answer.end, seed


def test_a_plan_that_does_not_fit_is_not_explained():
    with pytest.raises(fjsp.InputError, match=r"does not fit the shop: .* is missing"):
        fjsp.explain(SHOP, fjsp.decode(SHOP, POST_FIRST).operations[1:], "gate")
    with pytest.raises(fjsp.InputError, match="unknown job 'gates'"):
        fjsp.explain(SHOP, POST_FIRST, "gates")


def test_a_comparison_has_the_losers_first_and_only_the_lines_that_differ():
    answer = fjsp.compare(SHOP, POST_FIRST, GATE_FIRST)
    changes = [(one["job"], one["change"], one["new_lateness"]) for one in answer.orders]
    assert changes == [("post", WEEKEND + 340, WEEKEND + 240), ("gate", -WEEKEND - 285, 0)]
    assert [(one["old_machine"], one["new_machine"]) for one in answer.operations][1] == (
        "oven",
        "saw",
    )
    assert fjsp.compare(SHOP, POST_FIRST, POST_FIRST).operations == []


def test_jobs_may_come_and_go_between_two_plans():
    later = SHOP.replace(jobs=[SHOP.jobs[0], Job([Step({"oven": 9})], "rush")])
    answer = fjsp.compare(later, fjsp.decode(SHOP, POST_FIRST), [0, 1])
    ends = {one["job"]: (one["old_end"], one["new_end"]) for one in answer.orders}
    assert ends == {"post": (300, 300), "rush": (None, 9), "gate": (WEEKEND + 605, None)}


def test_the_commands_speak_in_dates():
    saturday = SHOP.replace(overtime={"saw": [[24 * 60, 28 * 60]]})
    for name, shop in (("usual", SHOP), ("saturday", saturday)):
        fjsp.write(shop, f"{name}.json")
        fjsp.write_schedule(fjsp.decode(shop, POST_FIRST), f"{name}.xlsx")
    said = cli("explain", "usual.json", "usual.xlsx", "gate").stdout
    assert "ends at Mon 2027-03-08 10:05" in said and "2 d 16 h 5 min late" in said
    said = " ".join(cli("compare", "saturday.json", "usual.xlsx", "saturday.xlsx").stdout.split())
    assert "gate Mon 2027-03-08 10:05 Sat 2027-03-06 10:05 -2 d" in said
    assert cli_json("explain", "saturday.json", "saturday.xlsx", "post")["lateness"] == 0
    assert len(cli_json("compare", "usual.json", "usual.xlsx", "saturday.xlsx")["orders"]) == 2
