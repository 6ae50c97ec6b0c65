from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from tests.shops import CORNERS
from tests.support import cli_json, csv_rows, outcomes, write

SHOP = "classes/class1-1"


def soonest(state, setup_weight=0.0):
    return -state.end - setup_weight * state.setup


def test_a_greedy_policy_is_one_episode_of_best_scores():
    env = fjsp.Environment(SHOP, alpha=0.5)
    state = env.reset()
    while not state.done.all():
        state = env.step(np.where(state.mask, soonest(state, 2), -np.inf).argmax(axis=1))
    for budget in ({}, {"evaluations": 50}):
        result = fjsp.solve(
            SHOP, fjsp.policy(soonest), alpha=0.5, params={"setup_weight": 2}, **budget
        )
        assert (result.objective, result.evaluations) == (state.costs.objective[0], 1)
    assert result.algorithm == "soonest"
    assert result.parameters == {"setup_weight": 2, "samples": 0, "mask": "semi-active"}


@pytest.mark.parametrize("rule", ["edd", "fifo"])
def test_a_policy_can_state_a_rule(rule):
    def scores(state):
        by_job = state.tables.due if rule == "edd" else state.job_ready
        return -np.take_along_axis(by_job, state.tables.option_job, axis=1)

    shop = fjsp.generate(9, 4, 4, eligible=1)
    ours, theirs = (fjsp.solve(shop, one) for one in (rule, fjsp.policy(scores, mask="non-delay")))
    assert ours.schedule.operations == theirs.schedule.operations


def test_samples_are_seeded_and_count_as_evaluations():
    sampling = fjsp.policy(soonest, samples=16, temperature=20)
    first, again, other = (fjsp.solve(SHOP, sampling, seed=seed) for seed in (0, 0, 1))
    assert first.schedule.operations == again.schedule.operations != other.schedule.operations
    assert (first.evaluations, first.stopped_by) == (16, "evaluations")
    for evaluations in (5, 40):
        assert fjsp.solve(SHOP, sampling, evaluations=evaluations).evaluations == evaluations
    assert fjsp.solve(SHOP, sampling, generations=2).evaluations == 48


def test_samples_follow_the_softmax_of_the_scores():
    choice = fjsp.Operation(dict.fromkeys("abcd", 1))
    shop, drawn = fjsp.Instance(list("abcd"), [fjsp.Job([choice] * 2)]), Counter()

    def scores(state):
        drawn.update(state.assigned[:, 0].tolist())
        return np.broadcast_to([0, 2 * np.log(3), 2 * np.log(6), -np.inf] * 2, state.mask.shape)

    fjsp.solve(shop, fjsp.policy(scores, samples=20_000, temperature=2))
    shares = [drawn[option] / 20_000 for option in range(4)]
    assert shares == pytest.approx([0.1, 0.3, 0.6, 0], abs=0.012)


def test_masked_scores_do_not_count_and_infinite_ones_do():
    for samples in (0, 2):
        for score in (np.inf, -np.inf):
            odd = fjsp.policy(lambda state, score=score: np.where(state.mask, score, np.nan))
            assert fjsp.solve("example", odd, params={"samples": samples}).makespan


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda state: state.end[0], r"step 0: scores are numbers of shape \(1, 18\).*\(18,\)"),
        (lambda state: None, "not object of shape"),
        (lambda state: np.where(state.start > 0, np.nan, 0), r"option \d+ in copy 0 is NaN"),
        (lambda state, extra: 0, "must take a state, and have defaults"),
        (lambda state, samples=3: 0, "every policy has a parameter samples"),
        ("spt", "a policy is made of a function"),
    ],
)
def test_bad_functions_and_scores_get_a_clear_error(function, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.solve("example", fjsp.policy(function))


@pytest.mark.parametrize(
    "setting", [{"samples": -1}, {"samples": 1.5}, {"temperature": 0}, {"mask": "all"}]
)
def test_bad_settings_are_refused_in_either_place(setting):
    with pytest.raises(fjsp.InputError, match=next(iter(setting))):
        fjsp.policy(soonest, **setting)
    with pytest.raises(fjsp.InputError, match=next(iter(setting))):
        fjsp.solve("example", fjsp.policy(soonest), params=setting)


def test_a_campaign_stores_and_repeats_it_from_any_process():
    sampling = fjsp.policy(soonest, samples=4, temperature=9)
    settings = {"seeds": 2, "params": {"setup_weight": [0, 1]}}
    for threads in (1, 2):
        campaign = fjsp.bench(
            SHOP, [sampling, "mwkr"], threads=threads, out=f"{threads}", **settings
        )
        assert not campaign.failures
    assert outcomes("1") == outcomes("2")
    assert Counter(row["evaluations"] for row in csv_rows("2/runs.csv")) == {"4": 4, "1": 2}
    found = fjsp.verify("2", sampling)
    assert (found.repeated, found.differences) == (6, [])


def test_the_revision_follows_the_weights_and_the_settings():
    weights = np.ones(2)

    def linear(state):
        return weights[0] * state.end + weights[1] * state.setup

    def revision(**settings):
        return registry.choose_one(fjsp.policy(linear, **settings), {}).revision

    first, again, sampling = revision(), revision(), revision(samples=2)
    weights[1] = 3
    assert first == again
    assert len({first, sampling, revision()}) == 3


class Tensor:
    """Like PyTorch's, its pickle holds its address."""

    __dlpack__ = detach = dtype = None

    def __init__(self, weight):
        self.weight, self.address = weight, id(self)

    def tolist(self):
        return [self.weight]


def test_the_revision_follows_a_networks_numbers_and_not_their_addresses():
    networks = [SimpleNamespace(layer=Tensor(weight)) for weight in (1, 1, 2)]
    policies = [fjsp.policy(lambda state, network=one: network) for one in networks]
    first, same, other = (registry.choose_one(one, {}).revision for one in policies)
    assert first == same != other


def test_it_runs_online_replans_and_is_named_in_a_command():
    shop, greedy = fjsp.generate(6, 3, 3, arrivals=0.8, breakdowns=1), fjsp.policy(soonest)
    result = fjsp.solve(shop, greedy, online=True)
    assert result.evaluations == result.replannings + 1 > 3
    poor = fjsp.solve(shop := CORNERS["tied 1"], "lpt")
    assert fjsp.replan(shop, poor.schedule, 1, greedy).makespan < poor.makespan
    write("mine.py", "import gpu_fjsp\n@gpu_fjsp.policy\ndef early(state):\n return -state.end\n")
    found = cli_json("solve", SHOP, "--algorithm", "mine:early")
    assert found["makespan"] == fjsp.solve(SHOP, greedy).makespan
