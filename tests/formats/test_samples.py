"""Files that are easily taken for another shop. Each sample stands for its kind."""

import warnings

import pytest

import gpu_fjsp as fjsp
from tests import reference
from tests.support import ROOT, cli, cli_json

SAMPLES = ROOT / "tests/samples"


def read(name, **options):
    """The shop, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = fjsp.read(SAMPLES / name, **options)
    return shop, "\n".join(str(one.message) for one in caught)


def optimum(shop):
    if shop.decimals:
        return fjsp.solve(shop, evaluations=2000).makespan
    return min(makespan for makespan, _ in reference.all_costs(shop))


@pytest.mark.parametrize(
    ("name", "makespan", "warning"),
    [
        ("sheets/wide-side-columns.csv", 90, "'Priority' is not read"),
        ("sheets/long-read-as-wide.csv", 5, ""),
        ("sheets/wide-total-row.csv", 90, "'Total' is taken for a total"),
        ("sheets/setups-to-from.xlsx", 85, ""),
        ("sheets/setups-merged-from.xlsx", 130, ""),
        ("sheets/setups-machine-once.xlsx", 160, "blank machine is read as 'Booth'"),
        ("sheets/setups-title-row.xlsx", 160, "has no unit, and is read in min"),
        ("sheets/operation-repeated.csv", 140, ""),
        ("sheets/machines-in-one-cell.csv", 120, "a choice of 2 machines"),
        ("sheets/machine-spelled-twice.csv", 120, "'Press1' is read as 'Press 1'"),
        ("sheets/available-minutes.xlsx", 40, "'Available (min)' is not read"),
        ("sheets/due-as-date-number.csv", 70, "look like dates"),
        ("sheets/hidden-rows.xlsx", 70, "hidden, but read: 1 row"),
        ("sheets/erp-titles.csv", 90, ""),
        ("sheets/long-total-row.csv", 90, "'Page 1 of 1' is taken for a total or a footer"),
        ("sheets/wide-text-column.csv", 90, "'Customer' is not read"),
        ("sheets/durations.csv", 135, ""),
        ("published/routes-and-times.xlsx", 58, ""),
        ("published/machine-list.csv", 16, "a choice of 2 machines"),
        ("published/other-titles.csv", 27, ""),
        ("published/uneven-jobs-same-total.txt", 19, ""),
        ("published/sequence-column.csv", 19, ""),
        ("published/changeover-titles", 29, "has no unit, and is read in min"),
        ("published/wildcard-setups", 29, ""),
        ("published/setup-column.csv", 33, ""),
        ("published/uneven-jobs.txt", 16, ""),
        ("published/uneven-jobs-terminated.txt", 18, ""),
        ("published/arcs-with-job-labels.txt", 14, ""),
        ("published/family-setups.dat", 43, ""),
        ("published/operation-codes.csv", 15, '0 is read as "cannot run here"'),
        ("published/two-matrices.json", 20, ""),
        ("published/ruled-table.txt", 20, ""),
        ("published/orlib-cutting.txt", 20, ""),
        ("published/pairs-without-header.txt", 20, ""),
        ("published/titled-sections.txt", 30, ""),
        ("published/extra-files", 24, "failures.csv is not read"),
    ],
)
def test_the_optimum_and_the_warning(name, makespan, warning):
    shop, said = read(name)
    assert optimum(shop) == makespan
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sheets/setups-forbidden.xlsx", "cell B3: 'X' may forbid the change from 'Black'"),
        ("sheets/error-as-name.xlsx", "cell C3: '#N/A'"),
        ("sheets/stages-as-columns.csv", "--layout flow"),
        ("published/flow-table.csv", "--layout flow"),
        ("published/bare-grid.txt", "a row of titles, the columns job and operation"),
        ("published/cells-with-transport.csv", "transport times between cells are not part"),
    ],
)
def test_the_refusal(name, cause):
    assert cause in cli("solve", SAMPLES / name, status=2).stderr


@pytest.mark.parametrize(
    ("name", "makespan"), [("sheets/stages-as-columns.csv", 100), ("published/flow-table.csv", 38)]
)
def test_a_flow_shop_once_that_is_said(name, makespan):
    assert optimum(read(name, layout="flow")[0]) == makespan
    assert {len(job.operations) for job in read(name, layout="wide")[0].jobs} == {1}


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("sheets/operation-names-sorted.csv", ["Bake 180", "Bake 120"]),
        ("sheets/operation-numbers-unsorted.csv", ["10", "15a", "20"]),
        ("sheets/operation-repeated.csv", ["Paint", "Dry", "Paint (2)"]),
        ("published/sequence-column.csv", ["Drill", "Weld", "Drill (2)"]),
    ],
)
def test_the_order_of_a_jobs_operations(name, steps):
    assert [step.name for step in read(name)[0].jobs[0].operations] == steps


def test_names_and_dates():
    assert read("sheets/order-number-format.xlsx")[0].job_names == ("00123", "00124")
    assert [job.due for job in read("sheets/merged-due.xlsx")[0].jobs] == [50, 50]
    assert [job.due for job in read("sheets/mixed-units.csv")[0].jobs] == [480, 240]
    dated = {"origin": "2027-01-11", "unit": "min", "date_order": "dmy"}
    assert [job.due for job in read("sheets/due-as-date-number.csv", **dated)[0].jobs] == [1440, 0]
    job = read("published/titled-sections.txt")[0].jobs[1]
    assert (job.release, job.due) == (6, 20)
    assert read("published/routes-and-times.xlsx")[0].jobs[0].operations[0].times == {"2": 14}


@pytest.mark.parametrize("plan", ["plan-with-shop-numbers.csv", "plan-resaved.csv"])
def test_a_plan_in_the_shops_numbers_or_without_its_zeros(plan):
    files = SAMPLES / "sheets/numbered-shop.csv", SAMPLES / "sheets" / plan
    assert cli_json("check", *files)["makespan"] == 90
    assert ("'123' is read as '00123'" in cli("check", *files).stderr) == ("resaved" in plan)


def test_a_collections_table_of_values_is_no_instance(published):
    with pytest.warns(fjsp.InputWarning, match="values.csv is taken for a list of instances"):
        assert fjsp.read(published / "learning").operation_count == 106


def test_shifts_without_an_origin_are_refused_unless_they_are_to_be_ignored():
    with pytest.raises(fjsp.InputError, match="sheet 'Shifts', row 1: shifts need dates"):
        read("sheets/other-sheet.xlsx")
    assert optimum(read("sheets/other-sheet.xlsx", sheets="ignore=Shifts")[0]) == 40
