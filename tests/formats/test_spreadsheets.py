import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest

import gpu_fjsp as fjsp
from tests.support import write

LONG = "job,operation,machine,time,due\nA,1,mill,4.5,20\nA,1,saw,4,20\nA,2,mill,3,20\nB,1,saw,2,\n"
EXPECTED = fjsp.Instance(
    ["mill", "saw"],
    [
        fjsp.Job(
            [fjsp.Operation({"saw": 4, "mill": 4.5}), fjsp.Operation({"mill": 3})], "A", due=20
        ),
        fjsp.Job([fjsp.Operation({"saw": 2})], "B"),
    ],
)
OPERATIONS = [line.split(",") for line in LONG.splitlines()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("shop.xlsx")
    return "shop.xlsx"


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace(",", ";").replace("4.5", "4,5"),
        LONG.replace(",", "\t"),
        LONG.replace(",", " , "),
        LONG.replace(
            "job,operation,machine,time,due", "JOB ID,Op,Machine,Processing time (min),Due date"
        ),
        "Week 12, line 3\n,,,,\n" + LONG.replace("\n", "\r\n\r\n"),
        "sep=;\n" + LONG.replace(",", ";"),
        LONG.encode("utf-16"),
        "job,operation,machine,time,due\nA,20,mill,3,\nB,10,saw,2,\nA,10,saw,4,20\nA,10,mill,4.5,\n",
        "job,operation,machine,time,due\nA,cut,saw,4,20\n,,mill,4.5,\n,bore,mill,3,\nB,cut,saw,2,\n",
        "Job,Operation,mill,saw,due\nA,O11,4.5,4,20\n,O12,3,-,\nB,O21,,2,\n",
    ],
)
def test_the_way_it_was_typed_changes_nothing(text):
    assert fjsp.read(write("shop.csv", text)) == EXPECTED


@pytest.mark.parametrize("spelling", ["MILL", "ｍｉｌｌ"])
def test_another_spelling_is_the_same_machine(spelling):
    with pytest.warns(fjsp.InputWarning, match="is read as 'mill'"):
        assert fjsp.read(write("shop.csv", LONG.replace("2,mill", f"2,{spelling}"))) == EXPECTED


@pytest.mark.parametrize("mark", [0, 9999])
def test_a_number_that_means_cannot_run(mark):
    wide = f"job,operation,mill,saw,due\nA,1,4.5,4,20\nA,2,3,{mark},\nB,1,{mark},2,\n"
    with pytest.warns(fjsp.InputWarning, match="--cannot-run"):
        assert fjsp.read(write("shop.csv", wide)) == EXPECTED
    assert len(fjsp.read("shop.csv", cannot_run="none").options) == 6
    with pytest.raises(fjsp.InputError, match=f"--cannot-run {mark}"):
        fjsp.read(write("shop.csv", wide.replace(f"3,{mark}", "3,-")))


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Setups": [
                ["from", "to", "time", "machine"],
                ["A", "B", 1, "saw"],
                ["b", "a", 4, "SAW"],
                [None, "A", 3, "saw"],
            ]
        },
        {"Setups saw": [[None, "A", "B"], ["start", 3, 0], ["A", 0, 1], ["B", 4, None]]},
        {
            "setups": [
                ["Changeovers"],
                ["saw"],
                ["Job", "B", "A"],
                ["B", "-", 4],
                ["A", 1, "-"],
                ["Dummy", 0, 3],
            ]
        },
        {
            "Sheet2": [
                ["machine", "from/to", "A", "B"],
                ["saw", "A", 0, 1],
                [None, "B", 4, 0],
                [None, None, 3, 0],
            ]
        },
    ],
)
def test_setups_for_one_machine(sheets):
    table = fjsp.SetupTable([[0, 1], [4, 0]], [3, 0])
    assert fjsp.read(workbook(Sheet1=OPERATIONS, **sheets)) == EXPECTED.replace(
        setups=fjsp.Setups({"saw": table})
    )


def test_csv_files_with_setups_by_family_for_all_machines(tmp_path):
    (tmp_path / "plant").mkdir()
    write("plant/operations.csv", "job,machine,time\nA,m,1\nB,m,1\nC,m,1\n")
    write("plant/jobs.csv", "job,family,release\nA,white,0\nB,black,0\nC,white,2\n")
    write("plant/setups.csv", "from;to;setup\nwhite;black;1,5\nblack;white;30\n")
    shop = fjsp.read("plant")
    assert (shop.name, shop.setup_by, fjsp.solve(shop).makespan) == ("plant", "family", 5.5)


def test_a_workbooks_float_noise_is_what_the_sheet_shows():
    shop = fjsp.read(workbook(data=[["job", "machine", "time"], [1.0, 7, 0.1 + 0.2]]))
    assert (shop.job_names, shop.jobs[0].operations[0].times) == (("1",), {"7": 0.3})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LONG.replace("saw,2,", "saw,two,"), "line 5, column 4: 'two' is not a number"),
        (LONG.replace("4.5", "4,5"), "line 2, column 6: '20' is left over"),
        (LONG + "B,1,saw,3,\n", "line 6: a second, different time"),
        (LONG.replace("3,20", "3,21"), "line 4, column 5: the job's due date is 20 elsewhere"),
        ("job;machine;time\nA;m;1,250\n", "line 2, column 3: .*--decimal"),
        ("job,operation,m\nA,1,-\n", "line 2: no machine can run"),
        ("a,b\n1,2\n", "no table of operations"),
    ],
)
def test_an_error_names_the_cell(text, cause):
    with pytest.raises(fjsp.InputError, match=f"^shop.csv: {cause}"):
        fjsp.read(write("shop.csv", text))


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (
            {"jobs": [["job", "due"], ["B", datetime.date(2026, 1, 2)]]},
            "sheet 'jobs', cell B1: it holds dates",
        ),
        (
            {"jobs": [["job", "due"], ["B", "=1+1"]]},
            "sheet 'jobs', cell B2: the formula has no value",
        ),
        ({"jobs": [["job", "due"], ["C", 1]]}, "sheet 'jobs', row 2: unknown job 'C'"),
        ({"setups": [[None, "A", "B"], ["A", 0, 1]]}, "ends without the setup from job 'B'"),
        ({"setups": [["from", "to", "time"], ["A", "Z", 1]]}, "row 2: unknown job 'Z'"),
        ({"setups M7": [[None, "A", "B"], ["A", 0, 1], ["B", 1, 0]]}, "names no machine"),
        ({"setups lathe": [[None, "A", "B"], ["A", 0, 1], ["B", 1, 0]]}, "names no machine"),
    ],
)
def test_an_error_in_a_workbook(sheets, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.read(workbook(operations=OPERATIONS, **sheets))


def test_a_column_that_is_not_read_is_named():
    with pytest.warns(fjsp.InputWarning, match="'dew' is not read"):
        assert not fjsp.read(write("shop.csv", LONG.replace("due", "dew"))).has_due_dates


def test_a_damaged_or_inflated_workbook_is_refused():
    whole = Path(workbook(operations=OPERATIONS)).read_bytes()
    with pytest.raises(fjsp.InputError, match="not a readable"):
        fjsp.read(write("half.xlsx", whole[: len(whole) // 2]))
    with zipfile.ZipFile("shop.xlsx", "a") as archive:
        archive.writestr("padding", "")
        archive.getinfo("padding").file_size = 2**30
    with pytest.raises(fjsp.InputError, match="unpacked workbook exceed"):
        fjsp.read("shop.xlsx")


def test_a_job_that_is_done_does_not_decide_what_the_setups_name():
    write("shop.setups.csv", "from,to,time\n1,2,5\n2,1,7\n")
    rows = "1,1,saw,3,1,done\n2,1,saw,3,2,open\n3,1,saw,3,1,open\n"
    shop = fjsp.read(write("shop.csv", f"job,operation,machine,time,family,status\n{rows}"))
    assert (shop.setup_by, shop.job_count) == ("family", 2)
