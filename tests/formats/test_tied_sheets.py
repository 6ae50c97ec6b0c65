"""Workers, groups of machines, precedence and waits in spreadsheets."""

import json
import re

import pytest

import gpu_fjsp as fjsp
from tests.crowded import tied_shop
from tests.formats.test_spreadsheets import workbook
from tests.support import cli, write

pytestmark = pytest.mark.filterwarnings("ignore::gpu_fjsp.InputWarning")

MONDAY = {"origin": "2027-01-11 06:00", "unit": "min"}
HEADER = "job,operation,machine,time"
TWO_JOBS = f"{HEADER}\nA,10,saw,5\nB,10,mill,7\n"
STAFF = "worker,skills\nAnn,saw\nBob,mill\n"


def read(operations, options=None, **tables):
    for title, text in tables.items():
        write(f"shop.{title}.csv", text)
    return fjsp.read(write("shop.csv", operations), **options or {})


def times_of(shop):
    return [step.times for job in shop.jobs for step in job.operations]


def afters(*cells):
    """One job, with operations 10, 20 and so on."""
    rows = (f'A,{10 * place},saw,1,"{cell}"\n' for place, cell in enumerate(cells, 1))
    return f"{HEADER},Predecessors\n{''.join(rows)}"


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_a_plan_keeps_its_workers(seed, suffix):
    shop = tied_shop(seed, ["workers"])
    plan = fjsp.decode(shop, fjsp.random_population(shop, 1, seed)[0])
    fjsp.write_schedule(plan, f"plan{suffix}")
    lines = fjsp.read_schedule(f"plan{suffix}", shop)
    assert [line.worker for line in lines] == [line.worker for line in plan]


def test_another_solvers_workers():
    steps = [fjsp.Operation({"saw": {"Ann": 2}}), fjsp.Operation({"saw": 1})]
    shop = fjsp.Instance(["saw"], [fjsp.Job(steps, "A")], workers=["Ann"])
    record = {"job": "A", "machine": "saw"}
    records = [record | {"start": 0, "operator_id": "ANN"}, record | {"start": 2}]
    typed = "Job;Machine;Operator;Start\nA;saw;ann;0\nA;saw;-;2\n"
    for path in (write("plan.json", json.dumps(records)), write("plan.csv", typed)):
        assert [line.worker for line in fjsp.read_schedule(path, shop)] == ["Ann", None]


@pytest.mark.parametrize(("suffix", "seeds"), [(".csv", range(60)), (".xlsx", range(60, 75))])
def test_a_tied_shop_comes_back(suffix, seeds):
    """Each is written over the one before, and inherits nothing."""
    for shop in map(tied_shop, seeds):
        fjsp.write(shop, f"shop{suffix}")
        assert fjsp.read(f"shop{suffix}") == shop


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_that_look_like_lists_or_marks_come_back(suffix):
    names = ["a; b", "a", "b", "-", "any", "0"]
    steps = [
        fjsp.Operation({"b; a": {name: 1}}, name=name, after=names[:at:2])
        for at, name in enumerate(names)
    ]
    jobs = [fjsp.Job(steps, name, after=names[:at]) for at, name in enumerate(names)]
    shop = fjsp.Instance(["b; a", "-"], jobs, workers=names, skills={"-": ["b; a", "-"]})
    fjsp.write(shop, f"shop{suffix}")
    assert fjsp.read(f"shop{suffix}") == shop


@pytest.mark.parametrize("cell", ["Ann|Bob", "ann, BOB", "Bob;Ann;", "Ann / Bob", "Ann or Bob"])
def test_a_choice_of_workers(cell):
    shop = read(f'{HEADER},Operator\nA,10,saw,5,"{cell}"\nA,20,mill,2,\n', workers=STAFF)
    assert times_of(shop) == [{"saw": {"Ann": 5, "Bob": 5}}, {"mill": 2}]


@pytest.mark.parametrize(
    "workers",
    [
        "Name;Skills\nAnn;Saw, mill\nBob;MILL\n",
        "Employee,Qualified for\nAnn,all\nBob,mill\n",
        "Our staff\n\nOperator,Machine\nAnn,saw\nann,mill\nBob,mill\n",
        "Worker,saw,mill,Phone\nAnn,x,3,12\nBob,,yes,13\n",
    ],
)
def test_ways_to_give_skills(workers):
    assert read(TWO_JOBS, workers=workers).skills == {"Ann": ["mill", "saw"], "Bob": ["mill"]}


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Operator", ("Ann", "Smith J")),
        ("Workers", (1, 2)),
        ("Lead time (days)", (3, 4)),
        ("Cooling", ("air", "oil")),
        ("Curing (°C)", (80, 120)),
        ("Parent order", ("SO-1", "SO-2")),
        ("After", ("2027-01-12", "2027-01-13")),
    ],
)
def test_a_column_that_means_nothing_for_a_plan(title, cells):
    with pytest.warns(fjsp.InputWarning, match=re.escape(f"{title!r} is not read")):
        shop = read("{},{}\nA,10,saw,5,{}\nB,10,mill,7,{}\n".format(HEADER, title, *cells))
    assert shop == read(TWO_JOBS)


@pytest.mark.parametrize(
    ("title", "second", "options"),
    [("Worker", "20", {}), ("Operator", "10", {}), ("Wer", "20", {"columns": ["worker=Wer"]})],
)
def test_workers_without_a_table(title, second, options):
    text = f"{HEADER},{title}\nA,10,saw,5,Bob\nA,{second},saw,7,Ann\n"
    assert read(text, options).workers == ("Ann", "Bob")


def test_a_list_of_staff_and_units_of_machines_change_nothing():
    machines = "machine,units\nmill,pcs\nsaw,m\n"
    assert read(TWO_JOBS) == read(TWO_JOBS, staff="name,skills\nAnn,first aid\n", machines=machines)


def test_a_shop_beside_its_variant_with_workers():
    write("shop-workers.csv", f"{HEADER},worker\nA,10,saw,5,Bob\n")
    assert read(TWO_JOBS).workers == ()


def test_shifts_and_breaks_of_workers():
    shop = read(
        TWO_JOBS,
        MONDAY,
        workers='worker,skills,shift\nAnn,saw,early\nBob,mill,"Mon 06:00-09:00, 10:00-12:00"\n',
        shifts="shift,days,from,to\nEarly,Mon-Fri,6,14\n",
        breaks="Who,From,To\nann,2027-01-11 07:00,2027-01-11 08:00\n",
    )
    assert shop.breaks == {"Ann": [[60, 120]]}
    assert shop.clock.shifts == {
        "*": ["Mon-Fri 06:00-14:00"],
        "Ann": ["Mon-Fri 06:00-14:00"],
        "Bob": ["Mon 06:00-09:00", "Mon 10:00-12:00"],
    }


def test_a_group_stands_for_its_machines_in_every_table():
    shop = read(
        "job,operation,work center,time\nA,10,cutting,5\nB,10,Mill,7\n",
        MONDAY,
        machines="Work ctr,Machine,Count,Attendance\nCutting,Saw,2.0,Setup only\nCutting,Mill,,\n",
        workers="worker,skills\nAnn,saw\n",
        setups="machine,from,to,time\nSaw 2,A,B,1\nCutting,A,B,9\n",
        transport="from,to,time\nCutting,Cutting,3\nSaw,Mill,4\n",
        breaks="machine,start,end\nSaw,1,2\n",
        shifts="machine,shift\nSaw,06:00-14:00\n",
        power="machine,work\nCutting,2\nMill,5\n",
    )
    saws = ["Saw 1", "Saw 2"]
    assert times_of(shop) == [dict.fromkeys([*saws, "Mill"], 5), {"Mill": 7}]
    assert (
        [*shop.attendance] == [*shop.breaks] == [*shop.clock.shifts] == shop.skills["Ann"] == saws
    )
    assert shop.setup_tables[shop.machine_table, 0, 1].tolist() == [9, 1, 9]
    assert shop.transport["Saw 1"] == {"Saw 2": 3, "Mill": 4}
    assert [one.work for one in shop.power.values()] == [2, 2, 5]


def test_a_wide_table_with_a_group_and_ties():
    text = "job,operation,Saw,Mill,after,Cooling time\nA,1,5,,-,2\nA,2,,3,-,\nA,3,,,1 2,9\n"
    shop = read(text, machines="machine,count\nSaw,2\nMill,1\n")
    assert times_of(shop) == [{"Saw 1": 5, "Saw 2": 5}, {"Mill": 3}, {"wait (A/3)": 0}]
    assert shop.precedence.predecessors == [[], [], [0, 1]]
    assert shop.waits.tolist() == [2, 0, 9]


@pytest.mark.parametrize(
    ("cells", "predecessors"),
    [
        *(
            (("", "", cell), [[], [], [0, 1]])
            for cell in ("10,20", "10.0; 20", "20 / 10", "[10 20]")
        ),
        (("20", ""), [[1], []]),
        (("", "-", "10+20", ""), [[], [], [0, 1], [2]]),
        (("", "", "10,0"), [[], [0], [0]]),
        (("", "", ""), [[], [0], [1]]),
    ],
)
def test_predecessors(cells, predecessors):
    assert read(afters(*cells)).precedence.predecessors == predecessors


def test_what_is_done_hands_on_its_predecessors():
    rows = "A,1,saw,1,-,\nA,2,saw,1,-,\nA,3,saw,1,1,done\nA,4,saw,1,3,\nB,1,saw,1,,done\n"
    shop = read(f"{HEADER},after,status\n{rows}", jobs="job,after\nA,B\n")
    assert shop.precedence.predecessors == [[], [], [0]]


@pytest.mark.parametrize(
    ("operations", "tables"),
    [
        (TWO_JOBS, {"jobs": "job,after\nA,\nB,a\n"}),
        (TWO_JOBS, {"jobs": "Order,Parent order\nA,B\nB,B\n"}),
        (f"{HEADER},parent\nA,10,saw,5,B\nB,10,mill,7,\n", {}),
        (f"{HEADER},after\nA,10,saw,5,\nB,10,mill,7,A\n", {}),
    ],
)
def test_assemblies(operations, tables):
    assert [job.after for job in read(operations, **tables).jobs] == [(), ("A",)]


@pytest.mark.parametrize(
    ("title", "cell"),
    [("Cooling (h)", 2), ("wait_h", "2.0"), ("Drying time [min]", 120), ("WAIT", "2 h")],
)
def test_units_of_waits(title, cell):
    assert read(f"{HEADER} (min),{title}\nA,10,saw,5,{cell}\n").waits.tolist() == [120]


@pytest.mark.parametrize("work", ["EXT,", "EXT,0", ",", "-,-"])
def test_a_row_with_no_work_never_queues_and_takes_no_break(work):
    rows = (
        f"{job},10,saw,60,,{job}f\n{job},20,{work},1,\n{job},30,saw,5,9,{job}f\n" for job in "AB"
    )
    shop = read(
        f"{HEADER} (min),Lead time (days),family\n{''.join(rows)}",
        MONDAY,
        shifts="shift\n06:00-08:00\n",
        breaks="start,end\n120,500\n",
        setups="from,to,time\nBf,Af,10\nstart,Af,0\n",
        workers="worker,skills\nAnn,*\n",
        power="machine,idle\n*,1\n",
    )
    assert shop.waits.tolist() == [0, 1440, 0] * 2
    assert set(shop.power) <= {"saw", "EXT"}
    for chromosome in fjsp.random_population(shop, 8, 1):
        lines = {(one.job, one.operation): one for one in fjsp.decode(shop, chromosome)}
        for job in "AB":
            wait = lines[job, 2]
            assert (wait.start, wait.end, wait.worker) == (*[lines[job, 1].end] * 2, None)


@pytest.mark.parametrize(
    ("operations", "tables", "cause"),
    [
        (
            afters("30", "10", "20"),
            {},
            "line 2, column 5: in job 'A', the precedences form a cycle",
        ),
        (afters("", "15"), {}, "line 3, column 5: in job 'A', unknown predecessor '15'"),
        (afters("", "10", ""), {}, "line 4, column 5: a blank may mean no predecessor"),
        (TWO_JOBS, {"jobs": "job,after\nA,B\nB,A\n"}, "column 2: the precedences form a cycle"),
        (TWO_JOBS, {"jobs": "job,parent\nA,C\n"}, "jobs.csv, line 2, column 2: unknown job 'C'"),
        (f"{HEADER},wait\nA,10,saw,5,-2\n", {}, "line 2, column 5: "),
        (
            f"{HEADER},wait\nA,1,saw,5,2\nA,1,mill,5,3\n",
            {},
            "line 3, column 5: a second, different",
        ),
        (f"{HEADER},Cooling (h)\nA,10,saw,5,2\n", {}, "line 1, column 4: 'time' has no unit"),
        (f"{HEADER},worker\nA,1,mill,5,Cy\n", {"workers": STAFF}, "column 5: unknown worker 'Cy'"),
        (f"{HEADER},worker\nA,1,saw,5,Ann + Bob\n", {}, "column 5: 'Ann + Bob' needs several"),
        (f"{HEADER},worker\nA,1,oven,5,any\n", {"workers": STAFF}, "line 2, column 5: nobody may"),
        (f"{HEADER},worker\nA,1,saw,-,Ann\n", {}, "line 2: nobody may do this operation"),
        (f"{HEADER},worker\nA,1,saw,5,Ann\nA,1,saw,6,\n", {}, "line 3: on machine 'saw', one row"),
        (TWO_JOBS, {"workers": "worker,skills\nAnn,sav\n"}, "line 2, column 2: unknown machine"),
        (TWO_JOBS, {"breaks": "who,from,to\nAnn,1,2\n"}, "column 1: 'who' names people"),
        (TWO_JOBS, {"machines": "machine,count\nsaw,1.5\n"}, "line 2, column 2: a count"),
        (
            TWO_JOBS,
            {"machines": "machine,group\nsaw,saw\nmill,saw\n"},
            "column 3: 'saw' names both",
        ),
    ],
)
def test_what_is_wrong_or_in_doubt_is_named(operations, tables, cause):
    with pytest.raises(fjsp.InputError, match=re.escape(cause)):
        read(operations, **tables)


@pytest.mark.parametrize(
    ("operations", "tables", "cause"),
    [
        ("job,operation,M1,Drying\nA,1,5,2\nA,2,5,\n", {}, "'Drying' is read as a machine"),
        (afters("5", "10"), {}, "'5' is not in the file, and is taken to be done"),
        (f"{HEADER},Lag\nA,10,saw,5,2\n", {}, "'Lag' is read as a wait"),
        (TWO_JOBS, {"machines": "machine,qty\nsaw,2\nmill,1\n"}, "'qty' is read as a count"),
        (TWO_JOBS, {"operators": STAFF}, "it is read as the workers"),
        (TWO_JOBS, {"machines": "machine,type\nsaw,saw\nmill,saw\n"}, "'type'.* not read"),
        (
            TWO_JOBS,
            {"workers": "worker,skills\nAnn,saw\n", "machines": "machine,attendance\nmill,setup\n"},
            "'mill' is to have a setter, but is in nobody's skills",
        ),
    ],
)
def test_a_guess_is_told(operations, tables, cause):
    with pytest.warns(fjsp.InputWarning, match=cause):
        read(operations, **tables)


@pytest.mark.parametrize(
    ("rows", "jobs", "start"),
    [
        ("A,10,booth,60,300,{}\nA,20,pack,10,,\n", "job\nA\n", 360),
        ("A,10,booth,60,300,{}\nB,10,pack,10,,\n", "job,after\nA,\nB,A\n", 360),
        ("A,10,booth,60,,{0}\nA,20,EXT,,10,{0}\nA,30,pack,10,,\n", "job\nA\n", 70),
    ],
    ids=["in a job", "between jobs", "a subcontractor who is back"],
)
def test_a_replanning_lets_the_wait_of_what_is_done_run_out(rows, jobs, start):
    monday, tuesday = (
        read(f"{HEADER},wait,status\n{rows.format(status)}", jobs=jobs) for status in ("", "done")
    )
    plan = fjsp.replan(tuesday, fjsp.solve(monday, "spt").schedule, 70, "spt").schedule
    assert [line.start for line in plan if line.machine == "pack"] == [start]
    assert fjsp.check(tuesday, plan.operations, at=70).violations == []


def test_a_wait_is_over_once_a_successor_is_done():
    rows = "A,10,booth,60,300,done\nA,20,saw,5,,done\nA,30,pack,10,,\n"
    assert not read(f"{HEADER},wait,status\n{rows}").has_waits


def test_inspect_shows_the_ties():
    titles = ["Order", "Op", "Machine", "Time (min)", "Setter", "Predecessor", "Cooling (h)"]
    path = workbook(
        Routing=[titles, ["A", 10, "Saw", 5, 7.0, None, 1], ["A", 20, "Oven", 5, None, 10.0]],
        Staff=[["Name", "Skills"], [7, "Saw"]],
        Machines=[["Machine", "Count", "Attendance"], ["Saw", 2, "setup"], ["Oven"]],
    )
    lines = [" ".join(line.split()) for line in cli("inspect", path).stdout.splitlines()]
    expected = ["Setter worker", "Predecessor after", "Cooling (h) wait h", "Skills skills"]
    expected += ["Count count", "Attendance attendance", "workers 1: 7", "unattended 1: Oven"]
    assert set(expected) <= set(lines)
