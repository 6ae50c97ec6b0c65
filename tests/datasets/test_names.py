import hashlib
import shutil
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import catalog, generator
from gpu_fjsp.datasets.names import read_all
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.model.bounds import lower_bound
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.objective import Objective
from tests.support import CLASSIC_SETS, cli, csv_rows, write


def names(*wanted):
    return [shop.name for shop in read_all(wanted, ReadOptions())]


def test_all_442_files_load_as_the_catalog_describes_them(public):
    shops = read_all(CLASSIC_SETS, ReadOptions())
    assert len(shops) == 442
    for shop in shops:
        entry, objective = catalog.entries()[shop.name], Objective.of(shop, Goal.of(1))
        assert (shop.job_count, shop.machine_count, shop.operation_count) == (
            entry.jobs,
            entry.machines,
            entry.operations,
        )
        assert shop.makespan_digest == entry.digest
        assert objective.value(lower_bound(shop, objective)) <= (entry.best_known or float("inf"))


def test_the_large_job_shops_and_naderis_load_as_the_catalog_describes_them(published):
    """Every fourth, and none of 100,000 operations, to be quick."""
    for name, folder in (("large-jsp", "large-jsp"), ("naderi", "naderi-fjsp")):
        for row in csv_rows(published / folder / "values.csv")[::4]:
            entry, path = (
                catalog.entries()[f"{name}/{row['name']}"],
                published / folder / row["file"],
            )
            assert hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256
            if entry.operations <= 10_000:
                shop = fjsp.read(path)
                assert (shop.operation_count, shop.makespan_digest) == (
                    int(row["operations"]),
                    entry.digest,
                )
                assert (
                    lower_bound(shop, Objective.of(shop, Goal.of()))
                    <= entry.best_known * shop.job_count
                )


@pytest.mark.parametrize(
    ("name", "suffix", "column", "count"),
    [("workers", ".fjs", "best_known", 30), ("graphs", ".txt", "best_seen", 50)],
)
def test_workers_and_graphs_load_as_the_catalog_describes_them(
    published, name, suffix, column, count
):
    rows = csv_rows(published / name / "values.csv")
    assert len(rows) == len(catalog.public_sets()[name].members) == count
    for row in rows:
        path = published / name / f"{row['name']}{suffix}"
        shop = fjsp.read(path)
        entry = catalog.entries()[shop.name]
        sizes = shop.job_count, shop.machine_count, shop.operation_count
        assert sizes == (entry.jobs, entry.machines, entry.operations)
        assert (entry.set, entry.operations) == (name, int(row["operations"]))
        assert hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256
        assert catalog.best_known(shop) == int(row[column])
        objective = Objective.of(shop, Goal.of(1))
        assert objective.value(lower_bound(shop, objective)) <= entry.best_known


def test_no_listed_bound_exceeds_its_value_and_a_solvers_claim_is_no_bound():
    for entry in catalog.entries().values():
        assert (entry.lower_bound or 0) <= (entry.best_known or float("inf"))
    assert {entry.lower_bound for entry in catalog.public_sets()["graphs"].members} == {None}


def test_bounds_go_by_content_and_setup_mode_not_by_name(public):
    original = public / "sdst-hudata/la01.fjs"
    shutil.copy(original, "renamed.fjs")
    write("la01.fjs", original.read_text().replace("21", "22", 1))
    assert fjsp.solve("renamed.fjs", "spt").best_known == 721
    assert fjsp.solve("la01.fjs", "spt").best_known is None
    assert fjsp.solve(fjsp.read(original, setup_mode="attached"), "spt").best_known is None
    assert (
        fjsp.solve(generator.add_due_dates(fjsp.read(original)), "spt", alpha=0.5).best_known
        is None
    )
    assert names(original, "la01.fjs") == ["sdst-hudata/la01", "la01"]


def test_folders_globs_sets_and_members():
    Path("mine").mkdir()
    for name in ("mine/s10.fjs", "mine/s2.fjs"):
        write(name, "1 1\n1 1 1 5\n")
    write("mine/README.md", "Two shops.")
    assert names("mine") == names("mine/*.fjs") == ["s2", "s10"]
    assert names("example", "classes/class?-5", "example") == [
        "example",
        *(f"classes/class{n}-5" for n in "1234"),
    ]
    assert len(names("classes")) == 20
    with pytest.raises(fjsp.InputError, match="holds 20 instances"):
        fjsp.read("classes")


@pytest.mark.parametrize("kind", generator.CLASSES)
def test_the_bundled_classes_follow_table_4(kind):
    for shop in read_all([f"classes/class{kind}-*"], ReadOptions()):
        jobs, operations, machines = generator.CLASSES[kind]
        assert (shop.job_count, shop.operation_count, shop.machine_count) == (
            jobs,
            jobs * operations,
            machines,
        )
        assert set(shop.options["time"]) <= set(range(20, 101))
        assert shop.setup_mode == "attached"
        for table in shop.setups.machines.values():
            assert set(table.initial) <= set(range(20, 41))
            assert set(table.matrix.flat) <= {0, *range(20, 61)}
            assert (table.matrix == 0).sum() == jobs == (table.matrix.diagonal() == 0).sum()
        for job in shop.jobs:
            work = sum(sum(one.times.values()) / len(one.times) for one in job.operations)
            assert 0.5 <= job.due / ((1 + 0.2 * jobs / machines) * work) <= 1.5


def test_generate_is_seeded_and_adds_to_an_instance():
    cli("generate", "--class", 1, "--seed", 4, "--out", "a.json")
    assert fjsp.read("a.json") == fjsp.generate(10, 5, 5, seed=4) != fjsp.generate(10, 5, 5, seed=5)
    cli(
        "generate",
        "--from",
        "example",
        "--due-dates",
        "--tightness",
        1,
        "--spread",
        0,
        "--out",
        "b.json",
    )
    assert [job.due for job in fjsp.read("b.json").jobs] == [27, 27, 24]
