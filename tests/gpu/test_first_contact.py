"""What a real machine does to us: faults, watchdogs, other tenants and mismatched libraries."""

import dataclasses
import gc
import runpy
import subprocess
import sys
from itertools import product

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.devices import hardware, libraries, placement
from gpu_fjsp.routines.operators import greedily
from tests import emulator
from tests.support import ROOT, cli, cli_json, outcomes

SHOP = "classes/class1-1"
QUICK = {"params": {"population": 2, "tabu_steps": 5}, "generations": 3}
WIDE = ("--algorithm", "pso", "--param", "population=5000", "--generations", 1, "--threads", 1)
ILLEGAL_ADDRESS, ECC, TIMEOUT = 700, 214, 702

pytestmark = pytest.mark.usefixtures("emulated")


@pytest.fixture
def machine(monkeypatch):
    def describe(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"CUDA_EMULATOR_{name.upper()}", str(value))

    return describe


@pytest.fixture
def unopened():
    placement._open.cache_clear()
    yield
    placement._open.cache_clear()


def test_the_second_gpu_is_used_without_opening_the_first():
    script = (
        "import gc, gpu_fjsp as fjsp; from tests import emulator;"
        f"fjsp.solve({SHOP!r}, 'pso', generations=2, device=1, breed='device'); gc.collect();"
        "print(emulator.counters()['opened_devices'])"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script])) == 0b10


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (TIMEOUT, "timed out.*watchdog"),
        (ECC, "ECC.*nvidia-smi"),
        (ILLEGAL_ADDRESS, "illegal.*report"),
    ],
)
@pytest.mark.parametrize("breed", ["host", "device"])
def test_a_fault_gives_its_cause_its_remedy_and_the_best_schedule(machine, code, words, breed):
    def fail_soon(best, evaluations, spent):
        if spent > 0.5:
            machine(fail_after=0, failure=code)

    with pytest.raises(fjsp.DeviceError, match=words) as failure:
        fjsp.solve(SHOP, **QUICK, device=0, breed=breed, watch=fail_soon)
    result = failure.value.result
    assert result.stopped_by == "device_error"
    assert fjsp.check(fjsp.read(SHOP), result.schedule).makespan == result.convergence[-1][1]


def test_the_command_writes_the_schedule_that_a_fault_leaves(machine):
    fjsp.Evaluator(SHOP, 0)
    machine(fail_after=5, failure=TIMEOUT)
    ended = cli("solve", SHOP, "--algorithm", "pso", "--device", 0, "--out", "plan.csv", status=1)
    assert "watchdog" in ended.stderr
    cli("check", SHOP, "plan.csv")


def test_a_worker_with_a_sticky_error_is_replaced(machine):
    """The error's text has the word "memory" in it. Each process manages one run, but not two."""
    campaign = (
        "bench",
        SHOP,
        "--algorithm",
        "pso",
        "--algorithm",
        "ais",
        "--generations",
        10,
        "--seeds",
        1,
    )
    cli(*campaign, "--device", "cpu", "--threads", 1, "--out", "cpu")
    machine(fail_after=3 + 20, failure=ILLEGAL_ADDRESS)
    assert "a worker was lost (GPU 0 failed" in cli(*campaign, "--device", 0).stderr
    assert outcomes("results") == outcomes("cpu")


@pytest.mark.parametrize(
    ("state", "cause"), [({"memory": 1}, "no free"), ({"exclusive": 1}, "holds")]
)
def test_auto_takes_the_cpu_beside_a_gpu_that_is_full_or_held(machine, unopened, state, cause):
    machine(**state)
    messages = cli("bench", "example", *WIDE, "--seeds", 1).stderr
    assert all(part in messages for part in ("taking the CPU", cause, "1 run done"))


def test_solve_and_the_evaluator_do_so_too_but_only_on_auto(machine, unopened):
    machine(memory=1)
    assert cli_json("solve", "example", *WIDE)["device"] == "cpu"
    assert fjsp.Evaluator("example").device == "cpu"
    assert "no free memory" in cli("solve", "example", "--device", 0, status=2).stderr


def test_pinned_memory_is_exact_is_given_back_and_can_run_out(machine):
    device = placement.Placement(0, "cupy", 1).open()
    gc.collect()
    with device.activated(), emulator.counting() as taken:
        buffer = device.buffer(5000, "u1")
    with emulator.counting() as given_back:
        del buffer
    assert (taken["pinned_bytes"], given_back["pinned_bytes"]) == (5000, -5000)
    machine(pinned=1)
    with pytest.raises(MemoryError), device.activated():
        device.buffer(5000, "u1")


def test_a_launch_leaves_the_users_warnings_alone(recwarn, numba_cuda):
    import warnings

    from numba.cuda import config

    evaluator = fjsp.Evaluator("example", 0, "numba-cuda")
    population = fjsp.random_population(evaluator.instance, 1)
    evaluator.evaluate(population)
    warnings.simplefilter("default")
    for _ in range(3):
        warnings.warn("the user's own", stacklevel=1)
        evaluator.evaluate(population)
    texts = [str(one.message) for one in recwarn]
    assert texts.count("the user's own") == 1
    assert not any("under-utilization" in text for text in texts)
    assert config.CUDA_LOW_OCCUPANCY_WARNINGS


def test_the_self_test_runs_both_kinds_of_memory(unopened, monkeypatch):
    from gpu_fjsp.devices.gpu import decoder

    launched, kernel = set(), decoder.kernel

    def noted(gpu, source, name, features, in_shared):
        launched.add((features.further_measures, in_shared))
        return kernel(gpu, source, name, features, in_shared)

    monkeypatch.setattr(decoder, "kernel", noted)
    fjsp.Evaluator("example", 0)
    assert launched == set(product([False, True], repeat=2))


WITHOUT_ROW_STACK = """
import sys, numpy, gpu_fjsp as fjsp
print(fjsp.solve("example", device=0, breed="device", evaluations=500).backend)
print("numba.cuda" in sys.modules)
del numpy.row_stack  # as in NumPy 2.5
try:
    fjsp.Evaluator("example", 0, "numba-cuda")
except fjsp.InputError as error:
    print(error)
try:
    from numba import cuda
    cuda.jit("void()")(lambda: None)
except AttributeError as error:
    print(error)
"""


def test_only_numba_cudas_own_backend_needs_it_or_an_older_numpy(numba_cuda):
    """If its last line goes, so can the extras' upper limit on NumPy."""
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_ROW_STACK], text=True)
    backend, imports_numba_cuda, remedy, failure = printed.splitlines()
    assert (backend, imports_numba_cuda) == ("cupy", "False")
    assert 'pip install "numpy<2.5"' in remedy
    assert "row_stack" in failure


def test_under_a_watchdog_launches_are_cut_and_give_the_same(machine, unopened, monkeypatch):
    monkeypatch.setattr("gpu_fjsp.devices.gpu.device.MOST_THREAD_VISITS", 200)
    settings = {"params": {"population": 20, "islands": 2, "tabu_steps": 5}, "generations": 1}
    launches = []
    for watchdog in (0, 1):
        machine(watchdog=watchdog)
        placement._open.cache_clear()
        with emulator.counting() as counts:
            result = fjsp.solve(SHOP, **settings, device=0, breed="device")
        launches.append(counts["launches"])
        assert result.schedule == fjsp.solve(SHOP, **settings, device="cpu").schedule
    assert launches[1] >= launches[0] + 2  # 40 searches are two waves, in both generations


def test_a_first_schedule_too_long_for_a_thread_is_built_on_the_host(monkeypatch):
    from gpu_fjsp.devices.gpu.device import GpuDevice

    apply, on_gpu = GpuDevice.apply, set()
    monkeypatch.setattr("gpu_fjsp.devices.gpu.device.MOST_THREAD_VISITS", 200)
    monkeypatch.setattr(GpuDevice, "apply", lambda *given: (on_gpu.add(given[1]), apply(*given)))
    result = fjsp.solve(SHOP, **QUICK, device=0, breed="device")
    assert result.schedule == fjsp.solve(SHOP, **QUICK, device="cpu").schedule
    assert on_gpu
    assert greedily not in on_gpu


@pytest.mark.parametrize(
    ("code", "text"), [(3, "initialization error"), (802, "not yet"), (999, "unknown")]
)
def test_a_driver_that_does_not_start_is_quoted(machine, code, text):
    machine(init=code)
    assert text in cli("solve", "example", "--device", 0, status=2).stderr


def test_an_older_linker_is_named_before_it_fails(monkeypatch, numba_cuda):
    installed = libraries.installed
    monkeypatch.setattr(
        libraries, "installed", lambda one: "12.4.127" if "jitlink" in one else installed(one)
    )
    message = cli("solve", "example", "--backend", "numba-cuda", status=2).stderr
    assert 'pip install "nvidia-nvjitlink-cu12>=12.9"' in message


@pytest.mark.parametrize("capability", [(10, 7), (11, 0)])
def test_a_gpu_that_cuda_12_does_not_know_needs_the_other_extra(capability):
    with pytest.raises(fjsp.InputError, match="use the cuda13 extra"):
        libraries.require_libraries(dataclasses.replace(hardware.gpu(0), capability=capability))


def test_the_set_up_script_chooses_the_extra_by_the_gpu(machine):
    cuda_extra = runpy.run_path(str(ROOT / "scripts/bootstrap.py"))["cuda_extra"]
    assert cuda_extra() == "cuda12"
    machine(capability=110)
    assert cuda_extra() == "cuda13"
