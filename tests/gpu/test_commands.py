import json
import os
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from tests.support import cli, cli_json, csv_rows, outcomes, program

CAMPAIGN = (
    "bench",
    "example",
    "classes/class[12]-1",
    "--algorithm",
    "ga",
    "--seeds",
    3,
    "--evaluations",
    600,
)


@pytest.fixture
def expected():
    cli(*CAMPAIGN, "--device", "cpu", "--threads", 1, "--out", "cpu")
    return outcomes("cpu")


def cubins():
    """What CuPy has compiled, and when."""
    return {path: path.stat().st_mtime_ns for path in Path("cubins").glob("*")}


def test_bench_on_a_gpu_equals_the_cpu_and_compiles_once(backend, expected, monkeypatch):
    monkeypatch.setenv("CUPY_CACHE_DIR", str(Path("cubins").resolve()))
    for out in ("first", "second"):
        compiled = cubins()
        messages = program(*CAMPAIGN, "--device", 0, "--backend", backend, "--out", out).stderr
        assert outcomes(out) == expected
    assert {(row["device"], row["backend"]) for row in csv_rows("first/runs.csv")} == {
        ("0", backend)
    }
    assert "PCI" in messages
    assert cubins() == compiled != {}


@pytest.mark.parametrize("devices", ["0,1", "all"])
def test_two_gpus_share_a_campaign(emulated, expected, devices):
    messages = cli(*CAMPAIGN, "--device", devices).stderr
    assert outcomes("results") == expected
    assert "GPU 0" in messages
    assert {row["device"] for row in csv_rows("results/runs.csv")} == {"0", "1"}


def test_a_batch_that_does_not_fit_is_halved(emulated, expected, monkeypatch):
    from gpu_fjsp.campaign import planner
    from gpu_fjsp.campaign.executors import executor, local

    # The planner is told of far more memory than there is, as if another program had taken it.
    monkeypatch.setenv("CUDA_EMULATOR_MEMORY", str(200_000))
    monkeypatch.setattr(
        local, "gpu_capacity", lambda *_: planner.Capacity(1, executor.GPU_BATCH_BYTES, 10**6)
    )
    cli(*CAMPAIGN, "--device", 0)
    assert outcomes("results") == expected
    assert "1" in {row["batch_runs"] for row in csv_rows("results/runs.csv")}  # of 3 seeds each


def test_a_run_too_large_for_the_gpu_fails_alone_and_is_retried(emulated, monkeypatch):
    command = ("bench", "classes/class4-1", "--seeds", 1, "--evaluations", 200)
    command += ("--algorithm", "ga", "--algorithm", "spt", "--param", "ga.population=20000")
    monkeypatch.setenv("CUDA_EMULATOR_MEMORY", str(8_000_000))
    first = cli_json(*command, "--device", 0, status=1)
    assert (first["completed"], first["failures"][0]["cause"][:13]) == (1, "out of memory")
    monkeypatch.delenv("CUDA_EMULATOR_MEMORY")
    assert cli_json(*command, "--device", 0)["completed"] == 1


@pytest.mark.parametrize(
    ("setting", "device", "cause"),
    [
        ({}, 2, "there is no GPU 2"),
        ({"DEVICES": "0"}, "all", "shows 0 GPUs"),
        ({"DRIVER": "11040"}, 0, "too old"),
    ],
)
def test_an_unusable_gpu_is_named_with_its_remedy(emulated, setting, device, cause, monkeypatch):
    for name, value in setting.items():
        monkeypatch.setenv(f"CUDA_EMULATOR_{name}", value)
    assert cause in cli("bench", "--device", device, status=2).stderr
    assert not os.listdir()


def test_missing_packages_are_told_from_a_missing_driver(monkeypatch):
    monkeypatch.setattr("gpu_fjsp.devices.libraries.installed", lambda package: None)
    assert ".[cuda12]" in cli("solve", "example", "--device", 0, status=2).stderr


def test_auto_takes_a_gpu_for_wide_work_only():
    assert "on the CPU" in cli("solve", "example").stderr
    assert (
        fjsp.solve("example", "pso", params={"population": 5000}, generations=1, threads=1).device
        == "0"
    )
    assert "mostly idle" in cli("solve", "example", "--algorithm", "spt", "--device", 0).stderr


def test_doctor_tries_every_backend(monkeypatch, numba_cuda):
    monkeypatch.setenv("CUDA_EMULATOR_DEVICES", "1")
    monkeypatch.setattr("gpu_fjsp.api.doctor._SECONDS", 0.01)
    found = json.loads(cli("doctor", "--json").stdout)
    assert {"NVVM", "NVRTC", "nvJitLink"} <= found["versions"].keys()
    assert [trial["backend"] for trial in found["backends"]][:5] == [
        "cpp",
        "numba",
        "numpy",
        "cupy",
        "numba-cuda",
    ]
    assert all(
        trial["problem"] is None and trial["iterations_per_second"] for trial in found["backends"]
    )
