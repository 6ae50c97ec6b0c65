import dataclasses
import json
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import catalog
from gpu_fjsp.model.chromosome import from_assignment
from tests.shops import FIGURE_2
from tests.support import csv_rows


def example(mode, start_row=True):
    shop = fjsp.read("example", setup_mode=mode)
    tables = {name: fjsp.SetupTable(table.matrix) for name, table in shop.setups.machines.items()}
    return (
        shop
        if start_row
        else shop.replace(setups=dataclasses.replace(shop.setups, machines=tables))
    )


def test_figure_2_decodes_to_the_papers_schedule():
    assert fjsp.decode(fjsp.read("example"), FIGURE_2).operations == [
        ("1", 1, "M3", 0, 4, 9),
        ("2", 1, "M1", 0, 2, 5),
        ("2", 2, "M2", 5, 9, 14),
        ("1", 2, "M3", 9, 9, 13),
        ("1", 3, "M1", 13, 14, 20),
        ("2", 3, "M3", 14, 16, 23),
        ("3", 1, "M2", 14, 17, 20),
        ("3", 2, "M2", 20, 20, 24),
        ("3", 3, "M1", 24, 27, 31),
    ]


def test_figure_2_with_anticipatory_setups():
    shop = example("anticipatory")
    assert fjsp.check(shop, fjsp.decode(shop, FIGURE_2)).makespan == 26


@pytest.mark.parametrize(
    ("mode", "start_row", "optimum"),
    [("attached", True, 19), ("anticipatory", True, 18), ("anticipatory", False, 15)],
)
def test_the_examples_optima(mode, start_row, optimum):
    assert fjsp.solve(example(mode, start_row)).makespan == optimum


def test_the_nine_published_schedules(public):
    longer_if_attached = 0
    for path in (paths := sorted(public.glob("sdst-hudata-solutions/*.txt"))):
        shop = fjsp.read(f"sdst-hudata/{path.stem}")
        graph, machine_of = TopologicalSorter(), {}
        for machine, line in enumerate(path.read_text().strip().splitlines()):
            jobs, steps = np.array(line.split()[1:], dtype=int).reshape(-1, 2).T - 1
            sequence = (shop.first_operation[jobs] + steps).tolist()
            machine_of |= dict.fromkeys(sequence, machine)
            for before, after in pairwise(sequence):
                graph.add(after, before)
        for first, last in pairwise(shop.first_operation.tolist()):
            for before, after in pairwise(range(first, last)):
                graph.add(after, before)
        order = list(graph.static_order())
        genes = from_assignment(shop, np.array(order), np.array([machine_of[one] for one in order]))
        assert fjsp.check(shop, fjsp.decode(shop, genes)).makespan == catalog.best_known(shop)

        attached = fjsp.read(f"sdst-hudata/{path.stem}", setup_mode="attached")
        makespan = fjsp.check(attached, fjsp.decode(attached, genes)).makespan
        longer_if_attached += makespan > catalog.best_known(shop)
    assert (len(paths), longer_if_attached) == (9, 8)


def test_our_schedules_beat_the_published_values(public, published):
    folder = catalog.BUNDLED / "records"
    records = [*folder.glob("*.json"), *folder.glob("learning/*.json")]
    assert len(records) > 20
    for path in records:
        stem, _, makespan = path.stem.rpartition("-")
        name = "/".join(stem.rsplit("-", 1))
        if stem.startswith("naderi"):
            name = published / f"naderi-fjsp/{stem.rpartition('naderi')[2]}.fjs"
        if stem.startswith("large-jsp"):
            name = published / f"{name}.txt"
        if stem == "MK05":
            name = published / "learning/MK05.txt"
        shop = fjsp.read(name, learning=-0.2 if path.parent.name == "learning" else None)
        verdict = fjsp.check(shop, fjsp.read_schedule(path, shop))
        assert verdict.makespan == float(makespan) < catalog.best_known(shop)


def test_our_weighted_tardiness_beats_the_published_values(public, published):
    """Due dates and weights are those of Singer and Pinedo (1998), with the factor 1.3."""
    rows = csv_rows(published / "weighted-tardiness/values.csv")
    best_known = {row["name"]: int(row["best_known"]) for row in rows if row["factor"] == "1.3"}
    records = list(catalog.BUNDLED.glob("records/weighted-tardiness/*.json"))
    assert records
    for path in records:
        record = json.loads(path.read_text(encoding="utf-8"))
        shop = fjsp.read(record["instance"])
        assert not fjsp.check(shop, fjsp.read_schedule(path, shop)).violations
        fifth, cost = shop.job_count // 5, 0
        for number, weight in enumerate([4] * fifth + [2] * 3 * fifth + [1] * fifth, 1):
            own = [row for row in record["operations"] if row["job"] == str(number)]
            due = 13 * sum(row["end"] - row["start"] for row in own) // 10
            cost += weight * max(0, max(row["end"] for row in own) - due)
        assert cost == int(path.stem.rpartition("-")[2]) < best_known[record["instance"]]


def test_each_record_with_workers_is_feasible_and_beats_the_published_value(published):
    records = list(catalog.BUNDLED.glob("records/workers/*.json"))
    assert records
    for path in records:
        name, makespan = path.stem.split("-")
        shop = fjsp.read(published / "workers" / f"{name}.fjs")
        verdict = fjsp.check(shop, fjsp.read_schedule(path, shop))
        assert verdict.makespan == int(makespan) < catalog.best_known(shop)
