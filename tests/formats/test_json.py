import json

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.formats.json.instance_json import InstanceDocument
from tests.support import ROOT, write

LEAST = {"version": 1, "machines": ["m"], "jobs": [{"operations": [{"times": {"m": 2}}]}]}


def test_a_star_gives_the_table_of_the_machines_not_listed():
    setups = {"machines": {"*": {"matrix": [[0]], "initial": [7]}, "n": {"matrix": [[0]]}}}
    shop = fjsp.read(
        write("shop.json", json.dumps(LEAST | {"machines": ["m", "n"], "setups": setups}))
    )
    assert (shop.name, shop.job_names, fjsp.solve(shop).makespan) == ("shop", ("1",), 9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(LEAST | {"machine": 1}), "machine: unknown key"),
        (
            json.dumps(LEAST).replace("times", "time"),
            r"jobs\[0\].operations\[0\].time: unknown key",
        ),
        (json.dumps(LEAST).replace("2}", '"2"}'), "times.m: '2' is not a number"),
        (json.dumps(LEAST).replace('"m": 2', '"m": 2, "m": 3'), "appears twice"),
        (json.dumps(LEAST | {"version": 4}), "needs a newer gpu-fjsp"),
        ('{"version": 1,\n "machines": [}', "line 2, column 15"),
        ("// my shop\n" + json.dumps(LEAST), "line 1, column 1"),
    ],
)
def test_an_error_names_its_place(text, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.read(write("shop.json", text))


def test_the_published_schema_is_current():
    published = json.loads((ROOT / "docs/instance.schema.json").read_text(encoding="utf-8"))
    assert published == InstanceDocument.model_json_schema()
