import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import catalog
from gpu_fjsp.model.extensions.learning import learned
from tests.shops import extended_shops
from tests.support import cli, cli_json, write

DOCUMENT = {
    "version": 2,
    "machines": ["saw", "mill"],
    "jobs": [
        {
            "name": "A",
            "due": 90,
            "weight": 4,
            "operations": [
                {"name": "10", "times": {"saw": 40}},
                {"name": "20", "times": {"mill": 30}},
            ],
        }
    ],
    "transport": {"saw": {"mill": 5}},
    "learning": {"rate": -0.2, "setups": False, "decimals": 2},
    "breaks": {"*": [[480, 540]], "mill": [[100, 160]]},
    "breakdowns": {"saw": [[20, 35]]},
    "break_mode": "pause",
    "clock": {
        "origin": "2027-01-11T06:00",
        "unit": "min",
        "shifts": {"*": ["Mon-Fri 06:00-22:00"]},
    },
}


def shop_with(**changes):
    return fjsp.read(write("shop.json", json.dumps(DOCUMENT | changes)))


def times(shop, chromosome=(0, 1)):
    return [line[3:] for line in fjsp.decode(shop, chromosome)]


def test_a_shop_with_every_part_is_timed_as_by_hand():
    assert times(shop_with()) == [(0, 0, 55), (60, 60, 90)]
    assert times(shop_with(break_mode="avoid")) == [(35, 35, 75), (160, 160, 190)]
    record = fjsp.decode(shop_with(), [0, 1]).records()[1]
    assert (record["operation"], record["operation_name"]) == (2, "20")
    assert (record["start_date"], record["end_date"]) == ("2027-01-11 07:00", "2027-01-11 07:30")


def test_shifts_pass_midnight_and_weekends_and_a_machines_own_replace_the_others():
    shifts = {"*": ["Mon-Fri 06:00-22:00"], "mill": ["Sat,Sun 23:45-00:05"]}
    clock = {"origin": "2027-01-15T21:30", "unit": "min", "shifts": shifts}  # a Friday
    shop = shop_with(clock=clock, breaks={}, breakdowns={})
    saw, mill = ([shop.clock.date(time) for time in line[1:]] for line in times(shop))
    assert saw == [datetime(2027, 1, 15, 21, 30), datetime(2027, 1, 18, 6, 10)]
    assert mill == [datetime(2027, 1, 23, 23, 45), datetime(2027, 1, 24, 23, 55)]


def test_shifts_hold_for_a_schedule_that_lies_far_in_the_future():
    shop, week = shop_with(), 7 * 24 * 60
    for start, violations in ((500 * week, 0), (500 * week - 60, 1)):
        lines = [("A", 1, "saw", None, 0, None), ("A", 2, "mill", None, start, None)]
        verdict = fjsp.check(shop, [fjsp.ScheduledOperation(*line) for line in lines])
        assert len(verdict.violations) == violations


@pytest.mark.parametrize(
    ("mode", "second", "violation"),
    [
        ("pause", (58, 58, 88), "starts at 58.0, before its transport arrives at 60.0"),
        (
            "pause",
            (80, 80, 110),
            "runs for 20.0 on machine 'mill', but takes 30.0 there; breaks do not count",
        ),
        ("pause", (120, 120, 190), "starts at 120.0, in a break of machine 'mill'"),
        ("pause", (110, 160, 190), "starts its setup at 110.0, in a break of machine 'mill'"),
        (
            "pause",
            (70, 70, 130),
            "ends at 100.0, when a break of machine 'mill' begins, and not later",
        ),
        ("avoid", (80, 80, 110), "overlaps the break of machine 'mill' at 100.0"),
        ("avoid", (90, 160, 190), "overlaps the break of machine 'mill' at 100.0"),
    ],
)
def test_the_checker_names_each_kind_of_violation(mode, second, violation):
    shop = shop_with(break_mode=mode)
    first = (0, 0, 55) if mode == "pause" else (35, 35, 75)
    lines = [("A", 1, "saw", *first), ("A", 2, "mill", *second)]
    verdict = fjsp.check(shop, [fjsp.ScheduledOperation(*line) for line in lines])
    assert verdict.violations == [f"operation '20' of job 'A' {violation}"]


@given(extended_shops(), st.data())
def test_no_line_of_a_decoded_schedule_can_start_or_end_earlier(shop, data):
    lines = fjsp.decode(shop, fjsp.random_population(shop, 1)[0]).operations
    if any(line.start == line.end for line in lines):  # a zero time may change places with another
        return
    index = data.draw(st.integers(0, len(lines) - 1))
    line = lines[index]
    earlier = line._replace(setup_start=None, start=line.start - 1, end=None)
    for changed in (earlier, line._replace(end=line.end - 1)):
        assert not fjsp.check(shop, [*lines[:index], changed, *lines[index + 1 :]]).feasible


@given(st.integers(0, 2**40), st.integers(0, 2**50))
def test_learning_rounds_as_defined_where_the_product_passes_64_bits(ticks, factor):
    assert learned(np.int64(ticks), np.int64(factor)) == (ticks * factor + 2**31) >> 32


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"breaks": {"mill": [[9, 4]]}},
            "breaks of machine 'mill': the one that begins at 9 ends before",
        ),
        ({"breaks": {"mill": [[9]]}}, r"breaks.mill\[0\]\[1\]: is missing"),
        ({"breakdowns": {"lathe": [[1, 2]]}}, "breakdowns: unknown machine 'lathe'"),
        ({"transport": {"saw": {"lathe": 1}}}, "transport from 'saw' to 'lathe': unknown machine"),
        ({"learning": {"rate": -1.5}}, "the rate must be from -1 to 1, not '-1.5'"),
        ({"learning": {"rate": "fast"}}, "the rate must be from -1 to 1"),
        ({"breaks": {"saw": [[n, n + 1] for n in range(100_001)]}}, "exceed the limit of 100,000"),
        ({"clock": {"origin": "Monday"}}, "clock: 'Monday' is not a date"),
        ({"clock": {"origin": "2027-01-11T06:00+01:00"}}, "has a time zone"),
        (
            {"clock": {"origin": "2027-01-11", "shifts": {"saw": ["6-14"]}}},
            "shifts of machine 'saw': '6-14' is not",
        ),
        (
            {"clock": {"origin": "2027-01-11", "shifts": {"*": ["Mo-Fx 06:00-14:00"]}}},
            "unknown day 'Fx'",
        ),
        (
            {"clock": {"origin": "2027-01-11", "shifts": {"lathe": ["06:00-14:00"]}}},
            "shifts: unknown machine",
        ),
        ({"clock": {"origin": "2027-01-11", "shifts": {"saw": []}}}, "there are none"),
        (
            {
                "break_mode": "avoid",
                "clock": {"origin": "2027-01-11", "shifts": {"saw": ["06:00-06:30"]}},
            },
            "operation '10' of job 'A' can take 40.0 with its setup, but no shift of machine 'saw'",
        ),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_wrong_part_is_refused_by_its_place(changes, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        shop_with(**changes)


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_every_part_survives_each_format_and_so_does_a_plan(suffix):
    shop = shop_with()
    fjsp.write(shop, f"copy{suffix}")
    copy = fjsp.read(f"copy{suffix}")
    assert (copy, copy.operation_names) == (shop, {0: "10", 1: "20"})
    fjsp.write_schedule(schedule := fjsp.decode(shop, [0, 1]), f"plan{suffix}")
    lines = fjsp.read_schedule(f"plan{suffix}", shop)
    assert (lines, lines[1].operation_name) == (schedule.operations, "20")

    fjsp.write(plain := fjsp.read("example"), f"copy{suffix}")  # no part of the first is left over
    assert fjsp.read(f"copy{suffix}") == plain


def test_only_a_shop_with_a_new_part_is_version_2_and_fjs_refuses_to_drop_it():
    plain = fjsp.read("example")
    heavy = plain.replace(jobs=[replace(job, weight=2) for job in plain.jobs])
    for shop, version in ((plain, 1), (heavy, 2), (shop_with(), 2)):
        (path,) = fjsp.write(shop, "out.json")
        assert json.loads(path.read_text())["version"] == version
    with pytest.raises(
        fjsp.InputError, match="weights, transport, learning, breaks, breakdowns, clock"
    ):
        fjsp.write(shop_with(), "out.fjs")


def test_sheets_and_plans_may_give_dates_where_there_is_a_clock():
    write("shop.csv", "job;operation;machine;time;due\nA;10;saw;40;2027-01-11 07:30\n")
    write("shop.settings.csv", "setting,value\norigin,2027-01-11 06:00\nunit,min\n")
    write("shop.breakdowns.csv", "machine,from,to\nsaw,2027-01-11 06:20,35\n")
    shop = fjsp.read("shop.csv")
    assert (shop.jobs[0].due, shop.breakdowns) == (90, {"saw": [[20, 35]]})
    write("plan.csv", "job,machine,start date\nA,saw,2027-01-11 06:10\n")
    assert cli_json("check", "shop.csv", "plan.csv")["makespan"] == 65
    write("plan.csv", "job,machine,start,start date\nA,saw,0,2027-01-11 06:10\n")
    assert "correct or clear one" in cli("check", "shop.csv", "plan.csv", status=2).stderr


def test_generate_adds_each_part():
    flags = "--weights --learning -0.1 --transport --breaks 2 --breakdowns 1"
    flags += " --break-mode avoid --arrivals 0.5"
    cli("generate", "--from", "classes/class1-1", *flags.split(), "--out", "shop.json")
    shop = fjsp.read("shop.json")
    assert (shop.learning.rate, shop.break_mode, np.count_nonzero(shop.release)) == (
        -0.1,
        "avoid",
        5,
    )
    assert (len(shop.breaks["M1"]), len(shop.breakdowns["M5"]), len(shop.transport)) == (2, 1, 5)
    assert shop.has_weights


def test_published_values_for_learning_apply_where_the_rate_matches(public, published):
    for rate, best in ((-0.1, 64.59), (-0.2, 63.28), (-0.3, 62.06)):
        result = fjsp.solve(fjsp.read("fattahi/fattahi1", learning=rate), "pso", evaluations=500)
        assert (result.makespan, result.best_known, result.gap_percent) == (best, best, 0)
    assert catalog.best_known(fjsp.read("fattahi/fattahi1", learning=-0.25)) is None
    shop = fjsp.read(published / "learning/MK05.txt", learning=-0.2)
    assert (shop.operation_count, catalog.best_known(shop)) == (106, 108.18)


@pytest.mark.parametrize(("start", "end"), [(1 / 3, 4.333333333333333), (0.1 + 0.2, 4.3)])
def test_the_noise_of_floats_between_two_ticks_is_forgiven(start, end):
    shop = fjsp.Instance(["m"], [fjsp.Job([fjsp.Operation({"m": 4})])])
    verdict = fjsp.check(shop, [fjsp.ScheduledOperation("1", 1, "m", None, start, end)])
    assert verdict.makespan == pytest.approx(end)
