from dataclasses import replace
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.algorithms.priority_rules import MachineRule
from tests.naive.priority_rules import Dispatcher
from tests.shops import CORNERS, extended_shops, random_shop, tied_shops
from tests.support import cli, csv_rows

RULES = ["fifo", "mwkr", "mopnr", "edd", "atcs"]
MACHINE_RULES = get_args(MachineRule)


def assert_follows_its_twin(shop, rule, **params):
    genes = registry.choose_one(rule, params).dispatched(shop).tolist()
    twin = Dispatcher(shop, rule, **params)
    for row, gene in enumerate(genes):
        priorities = twin.priorities(genes[:row])
        first = min(priorities, key=priorities.get)
        if rule == "atcs" and priorities.get(gene) != priorities[first]:  # floats may miss a tie
            assert priorities[gene] == pytest.approx(priorities[first], abs=1e-8)
        else:
            assert gene == first


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=40)
@given(extended_shops() | tied_shops(), st.sampled_from(MACHINE_RULES))
def test_a_rule_makes_its_twins_choices_on_any_mix_of_parts(rule, shop, machine_rule):
    assert_follows_its_twin(shop, rule, machine_rule=machine_rule)


@pytest.mark.parametrize("machine_rule", MACHINE_RULES)
@pytest.mark.parametrize("rule", RULES)
def test_it_does_so_with_long_queues_and_with_more_machines_than_bits(rule, machine_rule):
    scales = {"k1": 0.7, "k2": 0.25} if rule == "atcs" else {}
    for shop in fjsp.generate(7, 3, 3, weights=True), random_shop(9, 9, machines=40, longest=3):
        assert_follows_its_twin(shop, rule, machine_rule=machine_rule, **scales)


def test_each_rule_on_one_machine_by_hand():
    def job(name, times, release, due, weight=1):
        steps = [fjsp.Operation({"saw": times[0]})]
        steps += [fjsp.Operation({name: time}) for time in times[1:]]
        return fjsp.Job(steps, name, release=release, due=due, weight=weight)

    jobs = [
        job("A", [4], release=0, due=90),
        job("B", [4, 30], release=3, due=80),
        job("C", [4, 1, 1], release=2, due=70),
        job("D", [6], release=1, due=6),
        job("E", [2], release=4, due=8, weight=3),
    ]
    shop = fjsp.Instance(["saw", "B", "C"], jobs, machine_ready={"saw": 5})
    orders = {
        rule: "".join(line.job for line in fjsp.solve(shop, rule).schedule if line.machine == "saw")
        for rule in RULES
    }
    assert orders == {
        "fifo": "ADCBE",
        "mwkr": "BCDAE",
        "mopnr": "CBADE",
        "edd": "DECBA",
        "atcs": "EDBCA",
    }


@pytest.mark.parametrize("rule", RULES)
def test_in_a_job_shop_an_online_run_equals_its_hindsight(rule):
    """A non-delay rule never looks at a job before it has come."""
    shop = fjsp.generate(12, 4, 4, eligible=1, setups=False, arrivals=0.9, weights=True)
    result = fjsp.solve(shop, rule, objective="weighted_tardiness", online=True)
    assert result.replannings > 5
    assert result.objective == result.hindsight > 0


def test_the_rules_replan_and_are_swept_and_verified():
    shop = CORNERS["tied 1"]
    plan = fjsp.solve(shop, "lpt").schedule
    longer = shop.replace(jobs=[replace(job, weight=2) for job in shop.jobs])
    for rule in RULES:
        assert len(fjsp.replan(longer, plan, 5, rule).schedule) == len(plan)
    sweep = "--param", f"machine_rule={','.join(MACHINE_RULES)}"
    cli("bench", "classes/class2-1", "--algorithm", "mwkr", *sweep, "--seeds", 1, "--threads", 1)
    assert len({row["makespan"] for row in csv_rows("results/runs.csv")}) == len(MACHINE_RULES)
    found = fjsp.verify("results")
    assert (found.repeated, found.differences) == (len(MACHINE_RULES), [])


def test_an_unknown_machine_rule_and_a_scale_of_zero_are_refused():
    with pytest.raises(fjsp.InputError, match=r"machine_rule cannot be 'best'.*'earliest-end'"):
        fjsp.solve("example", "fifo", params={"machine_rule": "best"})
    with pytest.raises(fjsp.InputError, match="k2 cannot be '0'"):
        fjsp.solve("example", "atcs", params={"k2": 0})


def test_a_users_algorithm_may_keep_the_name_of_a_rule():
    def fifo(run):
        run.evaluate(fjsp.random_population(run.instance, 3, run.rng))

    fjsp.bench("example", {"fifo": fifo, "edd": "spt"}, seeds=1, threads=1)
    found = fjsp.verify("results", fifo)
    assert (found.repeated, found.differences) == (2, [])
    with pytest.raises(fjsp.InputError, match="two algorithms are named fifo"):
        fjsp.bench("example", ["fifo", fifo])
