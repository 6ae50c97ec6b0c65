import numpy as np
import pytest

import gpu_fjsp as fjsp
from tests import emulator
from tests.episodes import FRACTIONAL, content, played, replanned_shops
from tests.gpu.test_evaluator import LikePyTorch
from tests.shops import CORNERS


def assert_equals_the_cpu(shops, **settings):
    import cupy

    on_cpu, on_gpu = (fjsp.Environment(shops, device=one, **settings) for one in ("cpu", 0))
    states, actions = played(on_cpu)
    forms = [np.asarray, cupy.asarray, lambda one: LikePyTorch(cupy.asarray(one.astype(np.int32)))]
    found = [on_gpu.reset()]
    found += [on_gpu.step(forms[step % len(forms)](one)) for step, one in enumerate(actions)]
    assert list(map(content, found)) == list(map(content, states))
    assert np.array_equal(on_gpu.population().get(), on_cpu.population())
    assert np.array_equal(on_gpu.tables.option_time.get(), on_cpu.tables.option_time)


@pytest.mark.parametrize("mask", ["semi-active", "non-delay"])
def test_every_state_equals_the_cpus(mask):
    names = "tied 0", "tied 1", "extended 30", "extended 31", "all times zero", "one operation"
    shops = [*map(CORNERS.get, names), FRACTIONAL, *replanned_shops(CORNERS["tied 2"])]
    assert_equals_the_cpu(shops, mask=mask, objective={"total_flow_time": 1, "max_workload": 2})
    assert_equals_the_cpu(fjsp.generate(35, 1, 34, eligible=3), copies=2, mask=mask, alpha=0.5)


def test_a_step_is_one_launch_and_nothing_crosses_the_bus(emulated):
    import cupy

    _, actions = played(fjsp.Environment(["example", FRACTIONAL], 5))
    env = fjsp.Environment(["example", FRACTIONAL], 5, device=0)
    env.reset()
    for one in map(cupy.asarray, actions):
        with emulator.counting() as counts:
            state = env.step(one)
        assert (counts["launches"], counts["bytes_up"], counts["bytes_down"]) == (1, 0, 0)
        assert counts["synchronisations"] == 1
    with emulator.counting() as counts:
        arrays = state.mask, state.start, state.reward, state.costs.makespan, env.population()
    assert (counts["bytes_up"], counts["bytes_down"]) == (0, 0)
    assert {one.__dlpack_device__() for one in arrays} == {(2, 0)}


def test_a_refusal_comes_at_once_and_nothing_moves():
    import cupy

    env, on_cpu = (fjsp.Environment("example", 3, device) for device in (0, "cpu"))
    env.reset(), on_cpu.reset()
    for action, cause in (2**40, "it is 1099511627776,"), (-1, "it is -1,"), (4, "which waits for"):
        with pytest.raises(fjsp.InputError, match=f"copy 1 is refused: .*{cause}"):
            env.step(cupy.asarray([0, action, 0]))
    assert content(env.step([0, 1, 0])) == content(on_cpu.step([0, 1, 0]))
    with pytest.raises(fjsp.InputError, match="on a GPU, but the environment is on the CPU"):
        on_cpu.step(cupy.asarray([0, 0, 0]))


def test_a_policy_samples_the_same_schedule_on_either_device():
    sampling = fjsp.policy(lambda state: -state.end, samples=3, temperature=5)
    on_cpu, on_gpu = (fjsp.solve(CORNERS["tied 0"], sampling, device=one) for one in ("cpu", 0))
    assert on_gpu.schedule.operations == on_cpu.schedule.operations


def test_a_rule_reaches_a_batch_that_breeds_on_the_device():
    shop = CORNERS["tied 0"]
    on_cpu, on_gpu = (fjsp.solve(shop, "atcs", device=one, breed="device") for one in ("cpu", 0))
    assert on_gpu.schedule.operations == on_cpu.schedule.operations


def test_the_adapter_restarts_copies_on_the_device():
    pytest.importorskip("gymnasium", reason="the dev extra is not installed")
    shops = ["example", FRACTIONAL]
    on_cpu, on_gpu = (fjsp.Environment(shops, device=one).as_gymnasium() for one in ("cpu", 0))
    for _ in range(12):
        actions = on_cpu.state.mask.argmax(axis=1)
        on_cpu.step(actions), on_gpu.step(actions)
        assert content(on_gpu.state) == content(on_cpu.state)


@pytest.mark.parametrize("before", ["clear_options();\n", "act(row);\n"])
def test_without_either_barrier_a_step_is_caught(emulated, edited_kernels, before):
    env = fjsp.Environment("example", device=0)
    edited_kernels("policies/environment.cu", f"{before}    sync();", before)
    with pytest.raises(fjsp.DeviceError, match="ILLEGAL_ADDRESS"):
        env.reset(), env.step([0])
