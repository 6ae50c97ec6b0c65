"""The measure `energy`. The property tests of every other measure draw shops with power too."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from tests.crowded import crowded_shop, every_vector, false_bounds, rest_of
from tests.shops import with_power
from tests.support import cli, cli_json, csv_rows, write

POWER = {"saw": fjsp.Power(4, 2.5, 0.5), "*": fjsp.Power(work=10, idle=1)}
SHOP = fjsp.Instance(
    ["saw", "mill", "spare"],
    [fjsp.Job([fjsp.Operation({"saw": 6}), fjsp.Operation({"mill": 3.5})], "A")],
    fjsp.Setups({"saw": fjsp.SetupTable([[0]], [2])}),
    machine_ready={"spare": 50},
    breaks={"saw": [[5, 7], [13, 20]]},
    power=POWER,
)
# The makespan is 13.5. The saw is on for 11 of that, and the others for all.
BY_HAND = (4 * 6 + 2.5 * 2 + 0.5 * 3) + (10 * 3.5 + 1 * 10) + 1 * 13.5
OPERATIONS = "job,op,machine,time\nA,1,saw,6\nA,2,mill,3.5\n"


@pytest.mark.parametrize("backend", ["cpp", "numba", "numpy"])
def test_it_is_what_was_worked_out_by_hand(backend):
    costs = fjsp.Evaluator(SHOP, backend=backend, measures=["energy"]).evaluate([[0, 1]])
    result = fjsp.solve(SHOP, objective="energy", backend=backend)
    assert costs.measures["energy"][0] == result.objective == result.measures["energy"] == BY_HAND


def test_a_schedule_from_elsewhere_pays_for_its_waits():
    lines = [fjsp.ScheduledOperation("A", 1, "saw", None, 2, None)]
    lines.append(fjsp.ScheduledOperation("A", 2, "mill", None, 20.25, None))
    assert fjsp.check(SHOP, lines).measures["energy"] == BY_HAND + 0.5 * 3.75 + 2 * 10.25


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_its_bound_holds_also_for_what_a_replanning_leaves(seed):
    shop = with_power(crowded_shop(seed, most_operations=5), seed)
    assert false_bounds(shop) == false_bounds(rest_of(shop, seed) or shop) == []


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["memetic", "cpsat"]))
def test_the_searches_and_cpsat_find_its_optimum(seed, algorithm):
    if algorithm == "cpsat":
        pytest.importorskip("ortools", reason="the exact extra is not installed")
    shop = crowded_shop(seed, ["setups", "transport", "power"], most_operations=5)
    counted = {"params": {"exhaustive": False}, "evaluations": 50_000}
    settings = counted if algorithm == "memetic" else {}
    result = fjsp.solve(shop, algorithm, objective="energy", threads=1, **settings)
    assert result.objective == every_vector(shop)[:, shop.measures.index("energy")].min()


def test_a_front_trades_it_against_the_makespan_and_a_campaign_stores_it():
    jobs = [fjsp.Job([fjsp.Operation({"quick": 2, "thrifty": 5})])]
    power = {"quick": {"work": 10}, "thrifty": {"work": 1}}
    fjsp.write(fjsp.Instance(["quick", "thrifty"], jobs, power=power), "shop.json")
    goal = "--pareto", "makespan", "--pareto", "energy"
    front = [point["measures"] for point in cli_json("solve", "shop.json", *goal)["front"]]
    assert [(one["makespan"], one["energy"]) for one in front] == [(2, 20), (5, 5)]
    cli("bench", "shop.json", *goal, "--seeds", 1, "--threads", 1)
    assert csv_rows("results/runs.csv")[0]["energy"] == "20"
    assert fjsp.verify("results").differences == []


def test_a_shop_without_power_has_no_energy():
    assert "energy" not in fjsp.solve("example").measures
    assert (
        "needs the machines' power"
        in cli("solve", "example", "--objective", "energy", status=2).stderr
    )


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_power_comes_back_from_a_file(suffix):
    fjsp.write(SHOP, f"shop{suffix}")
    assert fjsp.read(f"shop{suffix}").power == {
        "saw": POWER["saw"],
        "mill": POWER["*"],
        "spare": POWER["*"],
    }
    fjsp.write(SHOP.replace(power=None), f"shop{suffix}")
    assert not fjsp.read(f"shop{suffix}").has_power


def test_only_power_makes_a_file_version_3_and_fjs_cannot_hold_it():
    shops = SHOP, SHOP.replace(power={"*": fjsp.Power()})
    documents = [json.loads(fjsp.write(shop, "shop.json")[0].read_text()) for shop in shops]
    assert [document["version"] for document in documents] == [3, 2]
    with pytest.raises(fjsp.InputError, match=r"cannot hold .* power"):
        fjsp.write(fjsp.generate(2, 2, 2, setups=False).replace(power={"M1": {"idle": 1}}), "a.fjs")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("part", "table"),
    [
        ("power", "machine,work,setup,idle\nsaw,4,2.5,0.5\n*,10,,1\n"),
        ("power", "Machine;Power (kW);Set-up (kW);Standby\nSaw;4;2,5;0,5\nall;10;-;1\n"),
        ("machines", "machine,Idle power [kW],power_setup,Work kW\nsaw,0.5,2.5,4\nmill,1,0,10\n"),
        ("machines", "machine,Rated power,Setup (kW),Idle power\nsaw,4,2.5,0.5\nmill,10,,1\n"),
    ],
)
def test_power_as_people_write_it(part, table):
    write(f"shop.{part}.csv", table)
    assert fjsp.read(write("shop.csv", OPERATIONS)).power == {
        "saw": POWER["saw"],
        "mill": POWER["*"],
    }


@pytest.mark.parametrize(("part", "title"), [("machines", "Setup"), ("power", "Setup (min)")])
def test_what_may_be_a_time_is_not_read_as_power(part, title):
    write(f"shop.{part}.csv", f"machine,work power,{title}\nsaw,4,30\nmill,10,30\n")
    with pytest.warns(fjsp.InputWarning, match="Setup.* is not read"):
        assert fjsp.read(write("shop.csv", OPERATIONS)).power["saw"] == fjsp.Power(4)


def test_a_lone_column_of_power_is_read_only_if_it_is_named():
    write("shop.machines.csv", "machine,Power (kW)\nsaw,4\nmill,10\n")
    with pytest.warns(fjsp.InputWarning, match="is not read"):
        assert not fjsp.read(write("shop.csv", OPERATIONS)).has_power
    assert fjsp.read("shop.csv", columns={"work_power": "Power (kW)"}).power["saw"] == fjsp.Power(4)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("machine,work (kW),idle (W)\nsaw,4,300\n", "must be in one unit"),
        ("machine,work (kW),idle (watts)\nsaw,4,300\n", "must be in one unit"),
        ("machine,work (kWh),idle (Wh)\nsaw,4,300\n", "must be in one unit"),
        ("machine,work,idle (% of work)\nsaw,4,30\n", "must be in one unit"),
        ("machine,work\nmill,3\nsaw,n/a\n", "line 3, column 2"),
        ("machine,work\nmill,3\nsaw,2 kW\n", "line 3, column 2"),
        ("machine,work,idle\nsaw,40000,0.123456\n", "more than nine digits"),
        ("machine,work\nsaw,4\nsaw,5\n", "a second, different power of 'saw'"),
        ("machine,work\nlathe,4\n", "unknown machine 'lathe'"),
        ("machine,work,power\nsaw,4,5\n", "a second column means work_power"),
    ],
)
def test_a_shop_whose_power_has_a_fault_opens_without_any(table, cause):
    """As it did before power was read."""
    plain = fjsp.read(write("shop.csv", OPERATIONS))
    write("shop.power.csv", table)
    with pytest.warns(fjsp.InputWarning) as caught:
        assert fjsp.read("shop.csv") == plain
    assert any(
        "no power is read" in str(one.message) and cause in str(one.message) for one in caught
    )


def test_a_negative_power_in_a_sheet_is_refused():
    write("shop.power.csv", "machine,work,idle\nsaw,4,-1\n")
    with pytest.raises(fjsp.InputError, match="line 2, column 3: a power cannot be negative"):
        fjsp.read(write("shop.csv", OPERATIONS))


def test_a_power_from_a_formula_is_rounded():
    write("shop.power.csv", "machine,work\nsaw,2.3333333333\n")
    assert fjsp.read(write("shop.csv", OPERATIONS)).power["saw"].work == 2.333333


def test_a_file_that_is_only_called_power_is_no_part_of_the_shop():
    write("shop.power.csv", "machine,supply\nlathe,400V\n")
    with pytest.warns(fjsp.InputWarning, match="is not read"):
        assert fjsp.read(write("shop.csv", OPERATIONS)).machines == ("mill", "saw")


@pytest.mark.parametrize(
    ("title", "machines"), [("Work KW", 3), ("Power (kW)", 2), ("Idle power", 2)]
)
def test_in_a_wide_table_only_a_title_that_is_plainly_power_is_no_machine(title, machines):
    table = f"job,operation,Laser,Saw,{title}\nA,1,3,,2\nA,2,,4,\nB,1,5,6,7\n"
    assert fjsp.read(write("shop.csv", table)).machine_count == machines


@pytest.mark.parametrize(
    ("power", "cause"),
    [
        ({"saw": {"idle": -1}}, "machine 'saw': idle must be a number from 0 .* not '-1'"),
        ({"saw": {"work": "much"}}, "work must be a number from 0"),
        ({"saw": {"work": 1 / 3}}, "at most 6 decimals"),
        ({"saw": {"work": 10**10}}, "more than nine digits"),
        ({"saw": {"sleep": 1}}, "sleep"),
        ([1], "power"),
        ({"lathe": {"work": 1}}, "unknown machine 'lathe'"),
        ({"*": {"idle": 2 * 10**9}}, "energy could overflow"),
    ],
)
def test_power_that_cannot_be_is_refused_in_python_and_in_json(power, cause):
    jobs = [{"operations": [{"times": {"saw": 10**9}}]}]
    document = {"version": 3, "machines": ["saw", "mill"], "jobs": jobs}
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.read(write("shop.json", json.dumps(document))).replace(power=power)
    with pytest.raises(fjsp.InputError, match=cause):
        fjsp.read(write("shop.json", json.dumps(document | {"power": power})))


def test_generate_adds_power_and_changes_nothing_else():
    cli("generate", "--from", "example", "--power", "--out", "shop.json")
    shop = fjsp.read("shop.json")
    assert shop.replace(power=None) == fjsp.read("example")
    assert [one.work >= one.setup >= one.idle >= 1 for one in shop.power.values()] == [True] * 3
