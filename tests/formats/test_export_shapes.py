"""Exports with no column of operations, no titles, a row of units, or codes and lists for names."""

from pathlib import Path

import numpy as np
import pytest

import gpu_fjsp as fjsp
from tests.formats.test_exports import SAMPLES, SAVINGS, end_of, read
from tests.support import write


def times_of(shop):
    return {job.name: [step.times for step in job.operations] for job in shop.jobs}


@pytest.mark.parametrize("saved", SAVINGS)
def test_rows_without_operations_are_steps_or_choices(saved):
    path = saved(SAMPLES / "alternatives-as-chain")
    shop, warned = read(path, origin=None)
    assert (shop.operation_count, "say --layout choices" in warned) == (4, True)
    assert read(path, origin=None, layout="long") == (shop, "")
    shop, warned = read(path, origin=None, layout="choices")
    assert (shop.operation_count, fjsp.solve(shop, evaluations=99).makespan, warned) == (2, 20, "")


def test_choices_may_be_sorted_by_machine():
    write("shop.csv", "machine,job,time\nX,A,4\nX,B,2\nY,A,3\n")
    shop = fjsp.read("shop.csv", layout="choices")
    assert times_of(shop) == {"A": [{"X": 4, "Y": 3}], "B": [{"X": 2}]}


def test_a_job_that_returns_to_a_machine_shows_that_rows_are_steps():
    write("shop.csv", "job,machine,time\nA,X,4\nA,Y,2\nA,X,3\n")
    assert read("shop.csv", origin=None)[1] == ""
    with pytest.raises(fjsp.InputError, match="a second, different time"):
        fjsp.read("shop.csv", layout="choices")


def test_choices_name_no_operations():
    with pytest.raises(fjsp.InputError, match="column 2: --layout choices is for a table that"):
        fjsp.read(write("shop.csv", "job,op,machine,time\nA,1,X,4\n"), layout="choices")


@pytest.mark.parametrize("saved", SAVINGS)
def test_lacking_titles_are_named_and_can_be_given(saved):
    path = saved(SAMPLES / "no-titles.csv")
    with pytest.raises(fjsp.InputError, match=r"titles seem to be lacking.*--titles"):
        fjsp.read(path)
    assert times_of(fjsp.read(path, titles="job,operation,machine,time")) == {
        "31": [{"10": 4.5}, {"20": 3.5}],
        "32": [{"20": 1.5}, {"30": 2.5}],
    }


def test_a_row_of_data_is_not_made_the_titles():
    with pytest.raises(fjsp.InputError, match="line 1: this row is taken for the titles, but"):
        fjsp.read(SAMPLES / "no-titles.csv", columns={"job": "31", "machine": "10", "time": "4.5"})
    counted = write("shop.csv", "0,1,2\nA,Saw,4\n")
    assert fjsp.read(counted, columns={"job": "0", "machine": "1", "time": "2"}).job_count == 1


def test_titles_are_given_for_each_table_and_for_every_column():
    write("shop.tsv", "1\t7\t3\t60\n")
    write("shop.holidays.csv", "2027-03-04\n")
    main = "job,,machine,time (min)"
    with pytest.raises(fjsp.InputError, match="--titles 'holidays'="):
        read("shop.tsv", titles=main)
    with pytest.raises(fjsp.InputError, match="has 4 columns, but --titles names 3"):
        read("shop.tsv", titles="job,machine,time")
    shop, warned = read("shop.tsv", titles=[main, "holidays=date"])
    assert (times_of(shop), end_of(shop), warned) == ({"1": [{"3": 60}]}, "05 01:00", "")


@pytest.mark.parametrize("saved", SAVINGS)
@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("job,machine,time,due\n,,min,h\nA,Saw,30,2", {}),
        ("job,machine,time,due\n[-],[-],[Minutes],(in hours)\nA,Saw,30,2", {}),
        ("job,machine,time,qty,due\nUnit,text,min/pc,pcs,h\nA,Saw,3,10,2", {}),
        ("job,machine,time,due,Pressure\n,,min,h,bar\nA,Saw,30,2,6", {}),
        ("job,machine,time (min),due (h)\n,-,-,[-]\nA,Saw,30,2", {}),
        ("job,op,Saw,due\n,,min,h\nA,1,30,2\njob,op,Saw,due\n,,min,h", {}),
        ("job,machine,Dauer,due\n,,min,h\nA,Saw,30,2", {"columns": "time=Dauer"}),
        ("job,machine,time (min),due\n,,min,dd.mm.yyyy hh:mm\nA,Saw,30,04.03.2027 02:00", {}),
    ],
)
def test_a_row_of_units_gives_the_columns_their_units(rows, options, saved):
    shop, warned = read(saved(Path(write("given.csv", rows))), **options)
    assert (times_of(shop), shop.jobs[0].due, shop.clock.unit) == ({"A": [{"Saw": 30}]}, 120, "min")
    assert "unit" not in warned


@pytest.mark.parametrize("setups", ["from,to,time\n,,h\nA,B,1", ",A,B\n,h,h\nA,0,1\nB,0,0"])
def test_further_tables_may_have_a_row_of_units_and_names_are_none(setups):
    write("shop.setups.csv", setups)
    write("shop.machines.csv", "machine,group\ns,h\nd,h\n")
    shop, _ = read(write("shop.csv", "job,machine,time\n,,min\nA,h,3\nB,h,4\n"))
    assert (set(shop.machines), shop.setup_tables.max()) == ({"s", "d"}, 60)


def test_a_unit_that_contradicts_its_title_is_refused():
    with pytest.raises(fjsp.InputError, match=r"line 2, column 3: .* names another unit"):
        fjsp.read(write("shop.csv", "job,machine,time (h)\n,,min\nA,Saw,3\n"))


@pytest.mark.parametrize("saved", SAVINGS)
def test_setups_name_coded_jobs(saved):
    shop, _ = read(saved(SAMPLES / "coded-jobs-setups"), origin=None)
    assert (shop.job_names, shop.operation_count) == (("1", "2"), 3)
    assert shop.setup_tables[0, :2].tolist() == [[0, 7], [2, 0]]


@pytest.mark.parametrize(
    ("change", "by", "cell"), [("Job 2,J1", "job", [0, 1]), ("O20,O11", "operation", [0, 2])]
)
def test_further_tables_spell_coded_jobs_and_operations_their_own_way(change, by, cell):
    write("shop.jobs.csv", "job,due\nJ02,9\n")
    write("shop.setups.csv", f"from,to,time\n{change},5\n")
    shop, _ = read(write("shop.csv", ",M1\nO10,4\nO11,3\nO20,5\n"), origin=None)
    assert ({job.name: job.due for job in shop.jobs}, shop.setup_by) == ({"1": None, "2": 9}, by)
    assert np.argwhere(shop.setup_tables[0]).tolist() == [cell]


@pytest.mark.parametrize(
    "setups",
    [
        "machine,from,to,time\nA|B,x,y,5\n",
        'machine,from,to,time\n"a, b",y,x,0\n,x,y,5\n',
        "machine,from,x,y\nA or B,x,0,5\n,y,0,0\n",
        "A|B,x,y\nx,0,5\ny,0,0\n",
        "A|B\n,x,y\nx,0,5\ny,0,0\n",
    ],
)
def test_a_changeover_or_a_break_may_be_for_several_machines(setups):
    write("shop.setups.csv", setups)
    write("shop.downtime.csv", "machine,start,end\nB|C,1,2\n")
    shop, _ = read(write("shop.csv", "job,machine,time\nx,A|B|C,1\ny,A|B|C,1\n"), origin=None)
    tables = shop.setups.machines
    assert [tables.get(one, tables["*"]).matrix[0][1] for one in "ABC"] == [5, 5, 0]
    assert shop.breaks == {"B": [[1, 2]], "C": [[1, 2]]}
    write("shop.setups.csv", "machine,from,to,time\nA|D,x,y,5\n")
    with pytest.raises(fjsp.InputError, match="line 2, column 1: unknown machine 'D'"):
        fjsp.read("shop.csv")
