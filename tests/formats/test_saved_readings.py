"""Options that are kept beside an export."""

import json
import shutil
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.datasets.names import read_all
from gpu_fjsp.formats.format import ReadOptions
from tests.formats.test_exports import as_workbook
from tests.support import cli, cli_json, write

EXPORT = "Auftrag,machine,Dauer,Soll\nA,Saw,{},7\n"
NEEDED = "--column", "job=Auftrag", "--column", "time=Dauer", "--ignore-column", "Soll"
SAVED = "shop.csv.reading.json"


def as_file(minutes):
    write("shop.jobs.csv", "Auftrag,due\nA,1\n")
    return write("shop.csv", EXPORT.format(minutes))


def as_folder(minutes):
    Path("shop").mkdir(exist_ok=True)
    write("shop/operations.csv", EXPORT.format(minutes))
    return "shop"


def as_book(minutes):
    return as_workbook(Path(as_file(minutes)))


def time_in(path, **options):
    return fjsp.read(path, **options).jobs[0].operations[0].times["Saw"]


@pytest.mark.parametrize("exported", [as_file, as_folder, as_book])
def test_tomorrows_export_needs_no_options(exported):
    assert ".reading.json" in cli("inspect", exported(5), *NEEDED, "--save").stdout
    path = exported(9)
    solved = cli("solve", path, "--algorithm", "spt", "--json")
    assert json.loads(solved.stdout)["makespan"] == time_in(path) == 9
    assert solved.stderr.count("is read with the options saved in") == 1
    assert "with the options saved in" in cli("inspect", path).stdout
    cli("inspect", path, "--reading", "none", status=2)


def test_an_export_with_another_name_names_the_reading():
    cli("inspect", as_file(5), *NEEDED, "--learning", -0.2, "--save")
    assert time_in(write("tuesday.csv", EXPORT.format(8)), reading=SAVED) == 8
    cli("inspect", "tuesday.csv", "--reading", SAVED, "--save")
    assert fjsp.read("tuesday.csv").learning.rate == -0.2
    with pytest.raises(fjsp.InputError, match="the saved reading lost: cannot be read"):
        fjsp.read("tuesday.csv", reading="lost")


def test_given_options_win_and_add_to_those_that_are_saved():
    cli("inspect", as_file(5), *NEEDED, "--origin", "2027-03-04", "--unit", "min", "--save")
    assert fjsp.read("shop.csv", unit="s").clock == fjsp.Clock("2027-03-04", "s")
    more = "--column", "time=soll", "--ignore-column", "Dauer", "--sheet", "ignore=jobs"
    cli("inspect", "shop.csv", *more, "--save")
    assert json.loads(Path(SAVED).read_text()) == {
        "columns": ["job=Auftrag", "time=soll"],
        "ignore_columns": ["Dauer"],
        "sheets": ["ignore=jobs"],
        "origin": "2027-03-04",
        "unit": "min",
    }
    assert (time_in("shop.csv"), fjsp.read("shop.csv").jobs[0].due) == (7, None)
    assert fjsp.read("shop.csv", sheets="jobs=jobs").jobs[0].due == 1


def test_only_options_that_read_a_file_are_saved():
    cli("inspect", as_file(5), "--column", "job=Auftrag", "--save", status=2)
    assert not Path(SAVED).exists()
    assert "needs a file" in cli("inspect", "example", "--round", 0, "--save", status=2).stderr
    plain = write("plain.csv", "job,machine,time\nA,M,1\n")
    assert "no options to save" in cli("inspect", plain, "--save", status=2).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"unit": ', "is damaged"),
        ("[]", "must hold options by name"),
        ('{"unti": "h"}', "unknown option 'unti'; did you mean unit"),
        ('{"unit": "weeks"}', "unknown unit 'weeks'"),
        ('{"round_to": "two"}', "round_to: input should be a valid integer"),
        ('{"sheets": [1]}', "sheets: input should be a valid string"),
        ('{"ignore_columns": ["Gone"]}', "no column is titled 'gone'"),
    ],
)
def test_a_saved_reading_that_does_not_fit_is_refused_by_name(text, cause):
    write(SAVED, text)
    with pytest.raises(fjsp.InputError, match=f"{SAVED}: .*{cause}"):
        fjsp.read(as_file(5))


def test_a_saved_reading_is_no_instance():
    cli("inspect", as_folder(5), *NEEDED, "--save")
    expanded = sorted(Path("shop").iterdir())
    for wanted in (["shop"], ["shop/*"], expanded):
        assert len(read_all(wanted, ReadOptions())) == 1
    with pytest.raises(fjsp.InputError, match="is a saved reading, and no shop"):
        fjsp.read(shutil.copy(expanded[1], SAVED))


def test_a_saved_order_of_dates_holds_for_the_plan():
    write("shop.csv", "job,machine,time (min)\nA,Saw,5\n")
    write("plan.csv", "job,operation,machine,start\nA,1,Saw,04/03/2027 01:00\n")
    cli("check", "shop.csv", "plan.csv", "--origin", "2027-03-04", status=2)
    cli("inspect", "shop.csv", "--origin", "2027-03-04", "--date-order", "dmy", "--save")
    assert cli_json("check", "shop.csv", "plan.csv")["makespan"] == 65
