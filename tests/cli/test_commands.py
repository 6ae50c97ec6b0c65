import inspect
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.cli import main
from tests.support import COMMAND, cli, cli_json, csv_rows, write

SHARED_FAULTS = [
    (["example", "--device", "0"], "--device cpu"),
    (["example", "--device", "-1"], "the device must be"),
    (["example", "--device", "cpu", "--backend", "cupy"], "runs on a GPU"),
    (["example", "--device", "0", "--backend", "numpy"], "runs on the CPU"),
    (["example", "--backend", "opencl"], "unknown backend"),
    (["example", "--algorithm", "magic"], "unknown algorithm"),
    (["exmaple"], "did you mean example"),
    (["absent.fjs"], "no such file"),
    (["example", "--alpha", "1.5"], "alpha must be"),
    (["example", "--alpha", "nan"], "alpha must be"),
    (["example", "--alpha", "0.12345"], "four decimals"),
    (["example", "--alpha", "0.5"], "--due-dates"),
    (["example", "--evaluations", "0"], "evaluations must be"),
    (["example", "--time-limit", "inf"], "time limit must be"),
    (["example", "--threads", "0"], "threads must be"),
    (["example", "--param", "population=1"], "memetic.population cannot be '1'"),
    (["example", "--param", "populace=9"], "unknown parameter"),
    (["example", "--param", "ga.population=9"], "not being run"),
    (["example", "--param", "population"], "NAME=VALUE"),
    (["example", "--format", "xml"], "unknown format"),
]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(
            ([command, *arguments], cause)
            for command in ("solve", "bench")
            for arguments, cause in SHARED_FAULTS
        ),
        (["solve", "example", "--out", "absent/plan.json"], "cannot be written"),
        (["solve", "example", "--gantt", "chart.bmp"], "must end in"),
        (["solve", "example", "--seed", "-1"], "a seed is"),
        (["bench", "example", "--seeds", "9-5"], "seeds must be"),
        (
            ["bench", "--algorithm", "ga", "--algorithm", "pso", "--param", "population=9"],
            "ga.population or",
        ),
        (["report", "absent"], "holds no campaign"),
        (["check", "example", "absent.json"], "cannot be read"),
        (["generate", "--jobs", "3"], "give one of"),
        (["generate", "--from", "example", "--setups"], "has setups already"),
        (["instances", "absent"], "unknown set"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(arguments, cause):
    result = cli(*arguments, status=2)
    (message,) = result.stderr.splitlines()
    assert cause in message
    assert (result.stdout, os.listdir()) == ("", [])


def test_generate_takes_in_python_every_option_of_the_command():
    flags = {one.name for one in main.commands["generate"].params} - {"out"}
    assert flags == inspect.signature(fjsp.generate).parameters.keys()
    options = "--class 2 --times 5-9 --eligible 2 --weights --transport --breaks 1 --arrivals 0.5"
    cli("generate", *options.split(), "--out", "shop.json")
    parts = {"weights": True, "transport": True, "breaks": 1, "arrivals": 0.5}
    assert fjsp.read("shop.json") == fjsp.generate(paper_class=2, times=(5, 9), eligible=2, **parts)
    source = fjsp.read("example")
    assert (fjsp.generate(source=source, due_dates=True).name, source.name) == (
        "example-0",
        "example",
    )
    for wrong in (
        {"times": "5-9"},
        {"times": (1.5, 3)},
        {"breaks": -1},
        {"breaks": True},
        {"setups": "no"},
    ):
        with pytest.raises(fjsp.InputError):
            fjsp.generate(2, 2, 2, **wrong)


def test_solve_prints_the_documented_json():
    document = cli_json("solve", "example", "--algorithm", "ga", "--generations", 150)
    assert (
        document.items()
        >= {"version": 1, "makespan": 19, "mean_tardiness": 0.0, "objective": 19.0}.items()
    )
    assert (document["evaluations"], document["device"], document["backend"]) == (
        52_650,
        "cpu",
        "cpp",
    )
    assert list(document["operations"][0]) == [
        "job",
        "operation",
        "machine",
        "setup_start",
        "start",
        "end",
    ]


def test_solve_does_not_write_over_its_instance():
    cli("convert", "example", "shop.xlsx")
    assert "the instance itself" in cli("solve", "shop.xlsx", "--out", "shop.xlsx", status=2).stderr


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_schedule_can_be_checked_and_improved(plan):
    first = cli_json(
        "solve", "classes/class1-1", "--algorithm", "spt", "--alpha", 0.5, "--out", plan
    )
    verdict = cli_json("check", "classes/class1-1", plan, "--alpha", 0.5)
    assert all(verdict[key] == first[key] for key in ("makespan", "mean_tardiness", "objective"))
    improved = cli_json(
        "solve", "classes/class1-1", "--alpha", 0.5, "--start", plan, "--evaluations", 500
    )
    assert improved["objective"] < first["objective"]


def test_check_lists_every_violation():
    write("plan.csv", "job,operation,machine,start\n1,1,M2,0\n")
    lines = cli("check", "example", "plan.csv", status=1).stdout.splitlines()
    assert (lines[0], len(lines)) == ("The schedule has 9 violations:", 10)


@pytest.mark.skipif(sys.platform == "win32", reason="this sends a POSIX signal")
def test_solve_shows_its_progress_and_ctrl_c_delivers_the_best_so_far():
    command = [
        *COMMAND,
        "solve",
        "classes/class4-1",
        "--time-limit",
        "300",
        "--json",
        "--out",
        "plan.json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        shown = next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGINT)
        document = json.loads(process.stdout.read())
    assert (process.returncode, document["stopped_by"]) == (130, "interrupted")
    assert document["makespan"] <= int(shown.split()[2])
    assert json.loads(Path("plan.json").read_text())["operations"] == document["operations"]


def test_bench_with_no_instance_runs_the_bundled_ones():
    result = cli("bench", "--algorithm", "spt", "--threads", 1)
    assert "300,000 evaluations" in result.stderr
    assert "gpufjsp report results" in result.stderr
    assert len(result.stdout.splitlines()) == 2 + 21
    rows = csv_rows("results/runs.csv")
    assert len(rows) == 63
    promised = (
        "instance algorithm alpha seed makespan mean_tardiness objective best_known gap_percent"
    )
    assert set(rows[0]) >= {*promised.split(), "evaluations", "seconds", "device", "backend"}


def test_instances_lists_sets_and_members_without_their_files(monkeypatch):
    monkeypatch.delenv("GPUFJSP_DATA", raising=False)
    assert "CC BY-SA 4.0" in cli("instances").stdout
    assert sum(len(one["members"]) for one in cli_json("instances")["sets"]) == 657 + 21
    assert cli("instances", "sdst-hudata").stdout.splitlines()[2].split()[:6] == [
        "sdst-hudata/la01",
        "10",
        "5",
        "50",
        "721",
        "721",
    ]


def test_doctor_without_a_gpu_says_how_to_get_one_going(monkeypatch):
    monkeypatch.setattr("gpu_fjsp.api.doctor._SECONDS", 0.01)
    text = cli("doctor").stdout
    assert (text.count("passed"), "--device cpu" in text, fjsp.__version__ in text) == (
        3,
        True,
        True,
    )
