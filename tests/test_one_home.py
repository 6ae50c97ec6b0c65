"""Where one fact must stand in several places for the user's sake, the places agree."""

import dataclasses
import inspect
import json

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.campaign.store import schema
from gpu_fjsp.cli import main, options
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.runs.budget import Budget

SHOP = fjsp.generate(2, 2, 2, workers=2)
OTHER_PARTS = {
    "machines": [*SHOP.machines, "spare"],
    "jobs": [dataclasses.replace(job, due=job.due + 1) for job in SHOP.jobs],
    "setups": dataclasses.replace(SHOP.setups, mode="anticipatory"),
    "machine_ready": {SHOP.machines[0]: 1},
    "transport": {"M1": {"M2": 0.5}},
    "learning": fjsp.Learning(-0.2, setups=True, decimals=3),
    "breaks": {"*": [[5, 9]]},
    "breakdowns": {"M1": [[5, 9.5]]},
    "overtime": {"M2": [[5, 9]]},
    "break_mode": "avoid",
    "workers": [*SHOP.workers, "spare"],
    "skills": {"W1": ["M1"]},
    "attendance": {"M1": "setup"},
    "power": {"M1": fjsp.Power(7.5, idle=1)},
    "clock": fjsp.Clock("2027-01-11T06:00", "min", {"M2": ["Mon-Fri 06:00-22:00"]}),
}


@pytest.mark.parametrize("name", ["solve", "replan", "bench"])
def test_a_command_and_its_function_take_every_option_of_a_run_with_its_default(name):
    arguments = inspect.signature(getattr(fjsp, name)).parameters
    flags = {one.name: one.to_info_dict()["default"] for one in main.commands[name].params}
    for field in (*dataclasses.fields(Budget), *dataclasses.fields(Request)):
        assert arguments[field.name].default == flags[field.name] == field.default


def test_every_reading_option_is_a_flag():
    flags = {one.name: None for one in main.commands["solve"].params}
    assert options.pop_reading(flags) == dataclasses.asdict(ReadOptions())


def test_every_field_of_a_result_is_stored_or_follows_from_its_setting():
    of_the_entry = {
        "instance",
        "algorithm",
        "parameters",
        "alpha",
        "budget",
        "seed",
        "goal",
        "pareto",
    }
    of_the_catalog = {"best_known", "gap_percent"}
    row = schema.run_row(fjsp.solve(SHOP, "spt", online=True))
    noisy = schema.run_row(fjsp.solve(SHOP, "spt", noise="uniform:1-2"))
    stored = {
        *row,
        *json.loads(row["details"]),
        *json.loads(noisy["details"]),
        "front",
    }  # its `points`
    fields = {one.name for one in dataclasses.fields(fjsp.Result)}
    # No campaign replans, and a proof is an objective at its bound.
    assert fields - stored == of_the_entry | of_the_catalog | {"changes", "proven_optimal"}


def test_every_part_of_an_instance_is_in_its_digest_and_in_its_json():
    """A part that missed the digest would make two shops share their stored runs."""
    arguments = inspect.signature(fjsp.Instance).parameters.keys() - {
        "round_to",
        "decimals",
        "listed_machines",
        "past",
        "cancelled",
    }
    assert arguments == SHOP.parts.keys() == {"name", *OTHER_PARTS}
    for part, value in OTHER_PARTS.items():
        changed = SHOP.replace(**{part: value})
        assert changed.digest != SHOP.digest
        assert schema.unpack_instance(schema.pack_instance(changed)) == changed
