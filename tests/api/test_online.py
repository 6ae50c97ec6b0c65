from dataclasses import replace
from unittest import mock

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.model.replanning.cut import Cut
from tests.shops import extended, extended_shops, random_shop
from tests.support import OF_ANY_SCHEDULE, cli, csv_rows

QUICK = {"evaluations": 2000, "threads": 1}


def with_events(shop, seed):
    jobs = [
        replace(one, release=(seed * 7 + 11 * index) % 30 * bool(index))
        for index, one in enumerate(shop.jobs)
    ]
    return shop.replace(jobs=jobs)


@settings(max_examples=30)
@given(extended_shops(), st.integers(0, 99), st.integers(1, 30))
def test_what_is_not_yet_known_never_changes_what_started_before(shop, seed, moment):
    shop = with_events(shop, seed)
    jobs = [
        one
        if one.release < moment
        else replace(
            one,
            release=one.release + 3,
            weight=0.5,
            operations=[
                replace(step, times=dict.fromkeys(shop.machines, 2)) for step in one.operations
            ],
        )
        for one in shop.jobs
    ]
    breakdowns = {
        name: [one for one in spans if one[0] < moment] for name, spans in shop.breakdowns.items()
    }
    if shop.break_mode == "pause" and not any(
        one[0] >= moment for own in shop.breakdowns.values() for one in own
    ):
        breakdowns["*"] = [*breakdowns.get("*", []), [moment, moment + 5]]
    other = shop.replace(
        jobs=jobs, breakdowns=breakdowns if shop.break_mode == "pause" else shop.breakdowns
    )

    def begun(instance):
        result = fjsp.solve(instance, objective="total_flow_time", online=True, **QUICK)
        assert fjsp.check(instance, result.schedule).measures == result.measures
        return {line[:4] for line in result.schedule if line.setup_start < moment}

    one, another = begun(shop), begun(other)
    if shop.break_mode == "pause":
        assert one == another
    else:  # a later breakdown can undo an operation that has begun, and its row with it
        assert {row for row in one if row[:2] in {line[:2] for line in another}} <= another


def test_an_online_campaign_equals_its_runs_alone_and_is_reported_against_hindsight():
    shops = [with_events(extended(random_shop(seed, jobs=6), seed), seed) for seed in (30, 31)]
    campaign = fjsp.bench(shops, ["memetic", "spt"], online=True, seeds=2, **QUICK)
    fjsp.bench(shops, "spt", seeds=2, **QUICK)
    runs = campaign.runs()
    assert len(runs) == 12
    for run in (run for run in runs if run["instance"] == shops[1].name and run["hindsight"]):
        alone = fjsp.solve(shops[1], run["algorithm"], online=True, seed=run["seed"], **QUICK)
        assert all(
            run[name] == getattr(alone, name)
            for name in ("makespan", "replannings", "moved_operations")
        )
        assert run["replannings"] >= 5
        assert (
            run["hindsight"]
            == fjsp.solve(shops[1], run["algorithm"], seed=run["seed"], **QUICK).makespan
        )
    cli("report", "results")
    assert len(csv_rows("results/report/tables/hindsight-alpha-1-online.csv")) == 4
    assert "--online or --offline" in cli("export", "results", shops[0].name, status=2).stderr


def test_it_carries_out_what_its_algorithm_gives_and_draws_anew_at_each_event():
    draws = []

    def always_slow(run):
        draws.append(run.rng.random())
        count = run.instance.operation_count
        run.evaluate(fjsp.from_vectors(run.instance, np.arange(count), np.ones(count, int))[None])

    step = fjsp.Operation({"fast": 1, "slow": 100})
    shop = fjsp.Instance(["fast", "slow"], [fjsp.Job([step]), fjsp.Job([step], release=5)])
    assert fjsp.solve(shop, always_slow, online=True).makespan == 200
    assert draws[0] != draws[1]


def test_a_rule_is_not_credited_with_the_old_plan():
    """The repaired plan would keep the short job in front, as LPT does not."""
    facts = (5, 0), (1, 1), (9, 2)
    jobs = [fjsp.Job([fjsp.Operation({"saw": time})], release=release) for time, release in facts]
    result = fjsp.solve(
        fjsp.Instance(["saw"], jobs), "lpt", objective="total_flow_time", online=True
    )
    assert [line.job for line in result.schedule] == ["1", "3", "2"]


@settings(max_examples=40)
@given(
    st.integers(0, 999),
    st.sampled_from([*OF_ANY_SCHEDULE, "energy", None]),
    st.sampled_from([1, 0.5]),
)
def test_to_forget_jobs_that_are_done_changes_no_cost_and_no_plan(seed, measure, last_release):
    parts = [
        part
        for bit, part in enumerate(["learning", "transport", "breaks", "breakdowns", "shifts"])
        if seed >> bit & 1
    ]
    shop = extended(
        random_shop(seed, jobs=9, longest=2), seed, parts + ["power"] * (measure == "energy")
    )
    jobs = [replace(job, release=index * (seed % 13)) for index, job in enumerate(shop.jobs)]
    jobs[-1] = replace(jobs[-1], release=jobs[-1].release + last_release)
    goal = {"objective": measure} if measure else {"alpha": 0.5}

    def history():
        costs = []

        def sampling(run):
            costs.append(run.evaluate(fjsp.random_population(run.instance, 3, run.rng)).tolist())

        return costs, fjsp.solve(shop.replace(jobs=jobs), sampling, online=True, **goal).schedule

    with mock.patch.object(Cut, "settled", lambda cut, _: (np.array([], int), cut.whole.past)):
        remembering = history()
    assert history() == remembering


def test_a_replanning_sees_what_is_open_and_not_the_past(monkeypatch):
    shop, sizes, build = fjsp.generate(60, 2, 3), [], Cut.__init__
    jobs = [replace(job, release=200 * index) for index, job in enumerate(shop.jobs)]
    breakdowns = {"M1": [[begin, begin + 9] for begin in range(50, 12_000, 400)]}

    def counting(cut, instance, *others):
        sizes.append(instance.job_count + len(instance.breakdowns.get("M1", [])))
        build(cut, instance, *others)

    monkeypatch.setattr(Cut, "__init__", counting)
    fjsp.solve(shop.replace(jobs=jobs, breakdowns=breakdowns), "spt", online=True)
    assert len(sizes) == 90
    assert max(sizes) < 15
