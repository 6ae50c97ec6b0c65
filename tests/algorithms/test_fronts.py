import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.algorithms.nsga2 import crowded_order
from gpu_fjsp.algorithms.steps.directions import Front, boxes
from gpu_fjsp.runs import archive
from tests import reference
from tests.shops import CORNERS, extended_shops
from tests.support import CLAIMS, OF_ANY_SCHEDULE, SEARCHING, cli, cli_json, csv_rows, outcomes

WORKLOADS = ["makespan", "total_workload", "max_workload"]
FLAGS = [word for name in WORKLOADS for word in ("--pareto", name)]
tiny_shops = extended_shops(jobs=4, machines=3, longest=3).filter(
    lambda shop: 3 <= shop.operation_count <= 8
)
measure_names = st.sampled_from(OF_ANY_SCHEDULE)
clouds = st.lists(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=30)


def values(result):
    return [tuple(point.measures[name] for name in result.pareto) for point in result.front]


def brute_force(shop):
    sequences = math.factorial(shop.operation_count) / np.prod(
        [math.factorial(len(job.operations)) for job in shop.jobs]
    )
    assume(sequences * np.diff(shop.first_option).prod() <= 3000)
    return [reference.measures(shop, rows) for rows in reference.all_schedules(shop)]


@settings(max_examples=40, phases=[Phase.generate])  # to shrink would take minutes
@given(
    tiny_shops,
    st.lists(measure_names, min_size=2, max_size=4, unique=True),
    st.dictionaries(measure_names, st.integers(1, 5), min_size=1, max_size=3),
)
def test_the_searches_find_a_tiny_shops_optimum_and_whole_front(shop, pareto, weights):
    every = brute_force(shop)
    optimum = min(sum(weight * one[name] for name, weight in weights.items()) for one in every)
    result = fjsp.solve(shop, objective=weights, evaluations=20_000, params=SEARCHING, threads=1)
    assert result.lower_bound <= result.objective == optimum
    result = fjsp.solve(
        shop, pareto=pareto, evaluations=300_000, params=SEARCHING | {"population": 16}, threads=1
    )
    assert values(result) == reference.front(tuple(one[name] for name in pareto) for one in every)


def test_the_searches_reach_an_end_that_lies_far_from_the_rest_of_the_front():
    """(79, 27) has no neighbour with less than 29 of setups."""
    settings = {"pareto": ["makespan", "total_setup_time"], "params": SEARCHING, "threads": 1}
    result = fjsp.solve(CLAIMS / "small-front.json", evaluations=300_000, **settings)
    assert values(result) == [(35, 32), (37, 30), (38, 28), (79, 27)]


def test_it_finds_a_point_that_no_weighted_sum_reaches():
    """Waiting for the quicker machines saves work. (18, 9) lies above the line of the others."""
    times, ready = {"slow": 10, "middle": 9, "quick": 1}, {"middle": 9, "quick": 19}
    shop = fjsp.Instance(list(times), [fjsp.Job([fjsp.Operation(times)])], machine_ready=ready)
    for algorithm, params in (("memetic", SEARCHING), ("nsga2", {})):
        result = fjsp.solve(
            shop, algorithm, pareto=["makespan", "total_workload"], evaluations=5000, params=params
        )
        assert values(result) == [(10, 10), (18, 9), (20, 1)]


def test_it_finds_the_proven_fronts_of_kacem(public, published):
    with (published / "pareto/values.csv").open() as file:
        rows = list(csv.DictReader(file))
    for name in ("kacem/kacem1", "kacem/kacem2", "kacem/kacem3"):
        expected = [
            tuple(int(row[one]) for one in WORKLOADS) for row in rows if row["name"] == name
        ]
        assert values(fjsp.solve(name, pareto=WORKLOADS, evaluations=2_000_000)) == expected


@pytest.mark.parametrize("algorithm", registry.ALGORITHMS)
def test_every_algorithm_takes_any_objective_on_a_shop_with_every_part(algorithm):
    shop, weights = (
        CORNERS["extended 31"],
        {"late_jobs": 9, "total_setup_time": 0.5, "max_workload": 1},
    )
    result = fjsp.solve(shop, algorithm, objective=weights, evaluations=3000)
    measures = reference.measures(shop, reference.decode(shop, result.schedule.chromosome))
    assert result.objective == sum(weight * measures[name] for name, weight in weights.items())


@given(st.lists(clouds, min_size=1, max_size=4))
def test_the_archive_holds_the_front_of_all_that_was_offered(offers):
    kept, owners = archive.Archive(3), {}
    for cloud in offers:
        entrants, places = kept.offer(np.array(cloud))
        owners |= {place: cloud[index] for index, place in zip(entrants, places, strict=True)}
    expected = reference.front(point for cloud in offers for point in cloud)
    assert [owners[place] for place in kept.sorted_places] == expected


def test_a_full_archive_keeps_its_ends_and_drops_the_most_crowded(monkeypatch):
    monkeypatch.setattr(archive, "MOST_POINTS", 4)
    kept = archive.Archive(2)
    kept.offer(np.array([(x, 100 - x) for x in (0, 30, 31, 32, 70, 100)]))
    assert (kept.points[:, 0].tolist(), sorted(kept.places)) == ([0, 32, 70, 100], [0, 1, 2, 3])


@given(clouds, st.permutations(range(3)))
def test_a_box_holds_no_point_of_the_front_and_cannot_grow(cloud, turns):
    points = np.array(reference.front(cloud))
    front = Front(points, np.arange(len(points)), ideal=np.full(3, -1))
    for caps in boxes(front, front.slots, np.tile(turns, (len(points), 1))):
        assert not (points <= caps).all(axis=1).any()
        for measure in np.flatnonzero(caps < 99):
            assert (points <= caps + (np.arange(3) == measure)).all(axis=1).any()


def test_nsga2_orders_by_rank_and_then_by_crowding():
    points = np.array([(5, 5), (0, 9), (4, 4), (3, 5), (9, 0), (6, 6)])
    assert crowded_order(points).tolist() == [1, 4, 2, 3, 0, 5]


def test_a_users_algorithm_gets_vectors_and_its_front_is_kept():
    seen = []

    def sampling(run):
        while True:
            seen.extend(
                map(
                    tuple,
                    run.evaluate(fjsp.random_population(run.instance, 50, run.rng))
                    .astype(int)
                    .tolist(),
                )
            )
            if len(seen) == 500:
                return

    assert values(fjsp.solve("example", sampling, pareto=WORKLOADS)) == reference.front(seen)


def test_a_run_has_the_same_front_alone_and_in_a_batch_and_every_point_is_stored():
    shops, settings = (
        [fjsp.read(f"classes/class1-{n}") for n in (1, 2)],
        {"pareto": WORKLOADS, "evaluations": 30_000},
    )
    campaign = fjsp.bench(shops, ["memetic", "nsga2"], seeds=3, threads=1, **settings)
    assert len(outcomes(campaign.folder)) == 12
    for algorithm in ("memetic", "nsga2"):
        alone = fjsp.solve(shops[1], algorithm, seed=2, **settings)
        wanted = "results", shops[1].name, "--algorithm", algorithm, "--seed", 2
        assert json.loads(cli("export", *wanted).stdout)["front"] == alone.facts()["front"]
        cli("export", *wanted, "--point", len(alone.front), "--out", "last.csv")
        assert fjsp.read_schedule("last.csv", shops[1]) == alone.front[-1].schedule.operations
    assert "there is no point 501" in cli("export", *wanted, "--point", 501, status=2).stderr
    assert fjsp.bench(shops, ["memetic", "nsga2"], seeds=3, threads=1, **settings).skipped == 12


def test_solve_writes_the_front_with_a_schedule_for_each_point():
    Path("front-points").mkdir()
    Path("front-points/point-99.csv").touch()
    outs = [word for suffix in ("json", "csv", "xlsx") for word in ("--out", f"front.{suffix}")]
    found = cli_json("solve", "classes/class1-1", *FLAGS, "--evaluations", 50_000, *outs)
    front, rows = found["front"], csv_rows("front.csv")
    assert (found["measures"], found["operations"]) == tuple(front[0].values())
    assert len(front) == len(rows) == len(list(Path("front-points").iterdir())) > 1
    for number, (point, row) in enumerate(zip(front, rows, strict=True), 1):
        assert {name: int(row[name]) for name in OF_ANY_SCHEDULE} == point["measures"]
        for file in (
            [row["schedule"]],
            *([f"front.{one}", "--point", number] for one in ("json", "xlsx")),
        ):
            assert cli_json("check", "classes/class1-1", *file)["measures"] == point["measures"]
    taken = cli("export", "front.xlsx", "classes/class1-1", "--point", 2).stdout
    assert json.loads(taken)["measures"] == front[1]["measures"]
