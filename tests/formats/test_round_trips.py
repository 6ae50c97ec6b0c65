import dataclasses
import json
import os
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings

import gpu_fjsp as fjsp
from gpu_fjsp.formats.files import replacing
from tests.shops import FIGURE_2, shops
from tests.support import cli, csv_rows, write

NAMES = [
    "=1+1",
    "<script>",
    "'=x",
    "-",
    "007",
    "a,b;c",
    'say "hi"',
    "é 日本",
    "job",
    "1e3",
    "a",
    "A",
]


def awkward_shop():
    jobs = [fjsp.Job([fjsp.Operation({"@saw": 1.25, "time": 2})], name, due=3) for name in NAMES]
    table = fjsp.SetupTable([[1] * len(NAMES)] * len(NAMES))
    return fjsp.Instance(["@saw", "time"], jobs, fjsp.Setups({"@saw": table}), name="=shop")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@settings(max_examples=25)
@given(shop=shops())
def test_any_instance_comes_back(suffix, shop):
    fjsp.write(shop, f"shop{suffix}")
    assert fjsp.read(f"shop{suffix}") == shop


@pytest.mark.parametrize("name", ["sdst-hudata/la01", "fattahi-sdst/setup12", "brandimarte/mk06"])
def test_a_public_file_comes_back_through_every_format(public, name):
    for source, target in zip(
        [name, "a.xlsx", "b.csv", "c.json"], ["a.xlsx", "b.csv", "c.json", "d.fjs"], strict=True
    ):
        cli("convert", source, target)
    assert fjsp.read("d.fjs") == fjsp.read(name)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_names_stay_text_and_come_back(suffix):
    shop = awkward_shop()
    schedule = fjsp.solve(shop, "spt").schedule
    fjsp.write(shop, f"shop{suffix}")
    fjsp.write_schedule(schedule, f"plan{suffix}")
    assert fjsp.read(f"shop{suffix}") == shop
    assert fjsp.read_schedule(f"plan{suffix}", shop) == schedule.operations
    if suffix == ".csv":
        assert "'=1+1" in [row["job"] for row in csv_rows("plan.csv")]
    if suffix == ".xlsx":
        cells = [cell for row in openpyxl.load_workbook("plan.xlsx").active for cell in row]
        assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]


def test_nothing_is_dropped_silently():
    message = cli("convert", "classes/class1-1", "shop.fjs", status=2).stderr
    assert "machine names, due dates, setup mode, start row" in message
    assert not os.listdir()
    assert "warning" in cli("convert", "classes/class1-1", "shop.fjs", "--allow-loss").stderr
    assert fjsp.read("shop.fjs").operation_count == 50


def test_a_shop_written_over_another_inherits_nothing():
    shop = fjsp.read("example")
    fjsp.write(shop, "shop.csv")
    plain = shop.replace(
        setups=None, jobs=[dataclasses.replace(job, name=f"J{job.name}") for job in shop.jobs]
    )
    fjsp.write(plain, "shop.csv")
    assert fjsp.read("shop.csv") == plain


def test_a_failed_write_leaves_the_old_file():
    path = Path(write("plan.json", "old"))
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("ne")
        raise KeyboardInterrupt
    assert (path.read_text(), os.listdir()) == ("old", ["plan.json"])


@pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")
def test_another_solvers_schedule():
    shop = fjsp.read("example")
    lines = fjsp.decode(shop, FIGURE_2).operations
    from_zero = [
        {
            "job_id": int(line.job) - 1,
            "task": line.operation - 1,
            "resource": int(line.machine[1]) - 1,
            "start": line.start,
        }
        for line in lines
    ]
    typed = "Plan\nMachine;Job;Start time;Finish\n" + "".join(
        f"{line.machine.lower()};{line.job};{line.start},0;{line.end}\n" for line in reversed(lines)
    )
    for path in (write("plan.json", json.dumps(from_zero)), write("plan.csv", typed)):
        assert fjsp.check(shop, fjsp.read_schedule(path, shop)).makespan == 31
