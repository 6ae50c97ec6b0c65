"""Files that a release wrote must open whole in every later one. Never regenerate them."""

import shutil
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from tests.interface import interface
from tests.support import ROOT, cli, csv_rows

RELEASES = sorted(ROOT.glob("tests/releases/format-*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return shutil.copytree(request.param, "release")


def test_its_instance_and_schedule_still_fit(release):
    shop = fjsp.read(f"{release}/instance.json")
    verdict = fjsp.check(shop, fjsp.read_schedule(f"{release}/schedule.json", shop), alpha=0.5)
    (run,) = (row for row in csv_rows(f"{release}/runs.csv") if row["seed"] == "0")
    assert (shop.digest, verdict.objective) == (run["instance_digest"], float(run["objective"]))


def test_its_store_keeps_every_run_and_takes_more(release):
    before, shop = csv_rows(f"{release}/runs.csv"), fjsp.read(f"{release}/instance.json")
    cli("export", release, shop.name, "--seed", 0, "--out", "plan.json")
    assert fjsp.read_schedule("plan.json", shop) == fjsp.read_schedule(
        f"{release}/schedule.json", shop
    )
    cli("bench", "example", "--algorithm", "spt", "--seeds", 1, "--out", release)
    after = csv_rows(f"{release}/runs.csv")
    assert [{column: row[column] for column in before[0]} for row in after[:-1]] == before
    cli("report", release)


def test_its_report_has_the_tables_that_it_had_and_leaves_the_store_alone(release):
    store = Path(release, "results.sqlite")
    before = store.read_bytes()
    cli("report", release)
    cli("export", release, "two-jobs")
    assert fjsp.verify(release).differences == []
    tables = list(Path(release, "tables").iterdir())
    assert len(tables) >= 4
    for table in tables:
        old, new = csv_rows(table), csv_rows(Path(release, "report/tables", table.name))
        assert [
            list(row.items())[: len(old[0])] for row in new if row.get("Instance") != "Mean"
        ] == [list(row.items()) for row in old]
    assert store.read_bytes() == before


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/releases/interface-*")), ids=lambda p: p.stem
)
def test_every_name_argument_flag_and_field_is_still_there(path):
    assert set(path.read_text(encoding="utf-8").splitlines()) - interface() == set()
