"""Every parameter of a search can be set, reaches it, and is stored with the run."""

import json
import warnings
from collections import ChainMap

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms.memetic import Memetic
from gpu_fjsp.algorithms.steps import parameters
from tests import reference
from tests.shops import extended_shops, tied_shops
from tests.support import cli

SHOP = fjsp.read("classes/class2-1")
BASE = {"population": 4, "islands": 2, "epochs": 1, "tabu_steps": 60, "annealing_steps": 640}
BASE |= {"time_penalty": 1, "migration_interval": 2}
OF_FIRST_SEARCHES = {
    ("beam_passes", 2): {
        "work_weight": 0,
        "blur": 100,
        "beam_width": 9,
        "window": 3,
        "overtaking": 9,
    },
    ("job_steps", 300): {"job_temperature": 50, "longest_wait": 0},
    ("sweep_steps", 20): {"sweep_temperature": 0, "sweep_penalty": 0},
}
"""By the setting that switches the search on."""
SWITCHES = dict(OF_FIRST_SEARCHES.keys())
OTHER_VALUES = {
    "tenure": 40,
    "min_tenure": 12,
    "path_sample": 3,
    "time_penalty": 4,
    "setup_penalty": 2,
    "penalty_spread": 1,
    "temperature": 0.5,
    "focus": 0.1,
    "moves_per_survey": 7,
    "sort_point": 1,
    "noise": 1,
    "urgency": 2,
    "dispatch_period": 2,
    "random_starts": True,
    "crosses": False,
    "closeness": 1,
    "migration_interval": 1,
}
OTHER_VALUES |= ChainMap(*OF_FIRST_SEARCHES.values())
OTHER_VALUES |= dict.fromkeys(parameters.FrontParameters.model_fields, 0.9)
OF_WORKERS = {"kept_options": 0.9, "brevity": 9, "work_penalty": 50}
OTHER_VALUES |= OF_WORKERS
UNDER_NOISE = {"scenario_steps": 9, "scenario_temperature": 5, "scenario_share": 0.7}
OTHER_VALUES |= UNDER_NOISE


def path_of(name, params):
    is_of_fronts = name in parameters.FrontParameters.model_fields
    goal = {"pareto": ["makespan", "total_tardiness"]} if is_of_fronts else {"alpha": 0.5}
    shop = fjsp.generate(source=SHOP, workers=4) if name in OF_WORKERS else SHOP
    if name in UNDER_NOISE:  # a smaller shop leaves nothing to gain
        shop, goal = fjsp.read("classes/class4-1"), goal | {"noise": "lognormal:0.3"}
    with warnings.catch_warnings(action="ignore", category=fjsp.InputWarning):
        result = fjsp.solve(shop, params=params, generations=12, threads=1, **goal)
    return result.parameters, (result.convergence, [point.measures for point in result.front])


def test_the_values_above_leave_no_parameter_out():
    assert {*OTHER_VALUES, *BASE, *SWITCHES, "exhaustive"} == Memetic.model_fields.keys()


@pytest.mark.parametrize("name", OTHER_VALUES)
def test_a_parameter_changes_the_search_and_its_default_does_not(name):
    base = BASE | dict(switch for switch, own in OF_FIRST_SEARCHES.items() if name in own)
    defaults, usual = path_of(name, base)
    used, other = path_of(name, base | {name: OTHER_VALUES[name]})
    assert (used[name], other == usual) == (OTHER_VALUES[name], False)
    assert path_of(name, defaults) == (defaults, usual)


def ends_of(name):
    limits = Memetic.model_fields[name].metadata
    ends = [
        getattr(limit, side) for limit in limits for side in ("ge", "le") if hasattr(limit, side)
    ]
    return st.sampled_from(ends or [False, True])


@given(
    extended_shops() | tied_shops(),
    st.fixed_dictionaries({}, optional={name: ends_of(name) for name in OTHER_VALUES}),
    st.sampled_from([None, ["makespan", "max_workload"]]),
)
@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_at_the_ends_of_their_ranges_a_result_is_still_right(shop, params, pareto):
    params = BASE | SWITCHES | params
    if shop.learning or shop.has_ties:
        params["sweep_steps"] = 0
    result = fjsp.solve(shop, params=params, pareto=pareto, generations=2, threads=1)
    rows = reference.decode(shop, result.schedule.chromosome)
    assert result.measures == reference.measures(shop, rows)


def test_a_sweep_is_stored_with_every_default_and_can_be_repeated():
    sweep = "--param", "tenure=5,30", "--alpha", 0.5, "--seeds", 1, "--threads", 1
    cli("bench", "classes/class1-1", *sweep, "--evaluations", 60_000)
    stored = [json.loads(run["parameters"]) for run in fjsp.open_campaign("results").runs()]
    assert [(one["tenure"], one["focus"]) for one in stored] == [(5, 0.625), (30, 0.625)]
    found = fjsp.verify("results", threads=1)
    assert (found.repeated, found.differences) == (2, [])


def test_a_parameter_with_no_effect_is_named_and_not_stored():
    settings = {"params": {"temperature": [0.1, 0.2]}, "seeds": 1, "evaluations": 500, "threads": 1}
    with pytest.warns(fjsp.InputWarning, match="temperature has no effect .* annealing_steps is 0"):
        campaign = fjsp.bench(SHOP, **settings)
    assert ["temperature" in run["parameters"] for run in campaign.runs()] == [False, False]
    assert fjsp.verify("results", threads=1).differences == []


@pytest.mark.parametrize(
    ("shop", "name", "cause"),
    [(SHOP, "brevity", "no workers"), (SHOP.replace(setups=None), "setup_penalty", "no setups")],
)
def test_so_is_one_for_a_part_that_the_shop_lacks(shop, name, cause):
    with pytest.warns(fjsp.InputWarning, match=f"{name} has no effect .* has {cause}"):
        assert name not in fjsp.solve(shop, alpha=0.5, params={name: 1}, evaluations=99).parameters


@pytest.mark.parametrize("setting", ["focus=1.5", "tenure=-1", "temperature=nan", "tenure=2.5"])
def test_a_value_out_of_range_is_refused_by_name(setting):
    refusal = cli("solve", "example", "--param", setting, status=2).stderr
    assert f"memetic.{setting.partition('=')[0]} cannot be" in refusal


def test_sweeps_are_refused_with_learning():
    with pytest.raises(fjsp.InputError, match="sweep_steps must be 0"):
        fjsp.solve(SHOP.replace(learning=fjsp.Learning(-0.2)), params=SWITCHES)


def test_a_name_that_we_have_too_still_reaches_a_users_algorithm():
    def annealer(run, temperature=1):
        run.evaluate(fjsp.random_population(run.instance, temperature))

    settings = {"params": {"temperature": 7}, "seeds": 1, "evaluations": 50, "threads": 1}
    with pytest.warns(fjsp.InputWarning, match="set for annealer alone"):
        runs = fjsp.bench(SHOP, ["memetic", annealer], **settings).runs()
    assert [run["evaluations"] for run in runs] == [50, 7]


def test_improve_takes_them_too():
    evaluator, population = fjsp.Evaluator(SHOP, "cpu"), fjsp.random_population(SHOP, 2)
    usual, other = (evaluator.improve(population, 99, params=one) for one in ({}, {"tenure": 0}))
    assert not np.array_equal(usual, other)
    for params, cause in (({"tabu_steps": 5}, "give no tabu_steps"), ({"tenur": 5}, "unknown")):
        with pytest.raises(fjsp.InputError, match=cause):
            evaluator.improve(population, 99, params=params)


def test_improve_warns_of_a_parameter_without_effect():
    shop = fjsp.generate(4, 3, 3, setups=False)
    with pytest.warns(fjsp.InputWarning, match="temperature has no effect on improve"):
        fjsp.Evaluator(shop).improve(fjsp.random_population(shop, 2), 9, params={"temperature": 5})


def test_job_annealing_is_refused_where_its_queues_make_a_step_too_long():
    shop = fjsp.generate(3000, 1, 1, setups=False)
    with pytest.raises(fjsp.InputError, match=r"job_steps must be 0 .* too long"):
        fjsp.solve(shop, alpha=0, params={"job_steps": 1})
