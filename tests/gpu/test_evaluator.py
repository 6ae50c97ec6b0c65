import numpy as np
import pytest

import gpu_fjsp as fjsp
from tests import emulator
from tests.shops import CORNERS, assert_decodes_like_the_reference, malformed_populations


class OnlyDlpack:
    def __init__(self, array):
        self.__dlpack_device__ = array.__dlpack_device__
        self._array = array
        self.streams = []

    def __dlpack__(self, **options):
        self.streams.append(options.get("stream"))
        return self._array.__dlpack__(**options)


class LikePyTorch(OnlyDlpack):
    @property
    def __cuda_array_interface__(self):
        return self._array.__cuda_array_interface__ | {"stream": None}


def test_dlpack_comes_first_so_that_the_producer_joins_our_stream():
    import cupy

    shop = fjsp.read("example")
    tensor = LikePyTorch(cupy.asarray(fjsp.random_population(shop, 3)))
    fjsp.Evaluator(shop, 0).evaluate(tensor)
    assert tensor.streams == [1]  # DLPack's number for the default stream


def test_the_decoders_agree_with_the_reference(backend):
    for shop in CORNERS.values():
        evaluator = fjsp.Evaluator(shop, 0, backend)
        for count in (0, 1, 33):
            assert_decodes_like_the_reference(evaluator, count)


def test_more_tiles_than_blocks_with_state_in_global_memory(backend):
    shop = CORNERS["state too large for shared memory"]
    population = fjsp.random_population(shop, 1100)
    found, expected = (
        fjsp.Evaluator(shop, *where).evaluate(population) for where in [(0, backend), ("cpu",)]
    )
    assert np.array_equal(found.total_tardiness, expected.total_tardiness)


def test_a_malformed_chromosome_is_refused_and_touches_no_stray_memory(backend):
    import cupy

    evaluator = fjsp.Evaluator(fjsp.read("example"), 0, backend)
    for population, message in malformed_populations():
        for form in (population, cupy.asarray(population)):
            with pytest.raises(fjsp.InputError, match=message):
                evaluator.evaluate(form)


def test_device_input_gives_device_output(backend, numba_cuda):
    import cupy
    from numba import cuda

    shop = fjsp.Instance(["m"], [fjsp.Job([fjsp.Operation({"m": 1.5})] * 2, due=1)] * 3)
    population = fjsp.random_population(shop, 40)
    wanted = {"starts": True, "completions": True, "loads": True}
    expected = fjsp.Evaluator(shop, "cpu", measures=["late_jobs"]).evaluate(population, **wanted)
    evaluator = fjsp.Evaluator(shop, 0, backend, measures=["late_jobs"])
    for form in (
        cupy.asarray(population),
        cupy.asarray(population.T.copy()).T,
        cuda.to_device(population),
        OnlyDlpack(cupy.asarray(population)),
    ):
        found = evaluator.evaluate(form, **wanted)
        for name in ("makespan", "total_tardiness", *wanted):
            assert np.array_equal(getattr(found, name).get(), getattr(expected, name))
        assert np.array_equal(found.measures["late_jobs"].get(), expected.measures["late_jobs"])
    with pytest.raises(fjsp.InputError, match="on the CPU"):
        fjsp.Evaluator(shop, "cpu").evaluate(cupy.asarray(population))


def test_each_gpu_keeps_to_its_own_memory(emulated, backend, numba_cuda):
    import cupy
    from numba import cuda

    shop = fjsp.read("example")
    evaluators = [fjsp.Evaluator(shop, index, backend) for index in (0, 1)]
    for evaluator in evaluators * 2:
        assert_decodes_like_the_reference(evaluator, 3)
    on_first = cupy.asarray(fjsp.random_population(shop, 3))
    for form in (on_first, OnlyDlpack(on_first), cuda.as_cuda_array(on_first)):
        with pytest.raises(fjsp.InputError, match="on GPU 0, not on GPU 1"):
            evaluators[1].evaluate(form)


def test_a_resident_population_stays_put_and_is_read_in_whole_sectors(emulated, backend):
    import cupy

    shop = fjsp.read("classes/class4-1")
    evaluator = fjsp.Evaluator(shop, 0, backend)
    population = cupy.asarray(fjsp.random_population(shop, 320))
    evaluator.evaluate(population)
    emulator.watch(population.data.ptr, population.nbytes)
    with emulator.counting(lockstep=True) as counts:
        evaluator.evaluate(population, validate=False)
    emulator.watch(0, 0)
    assert (counts["launches"], counts["bytes_up"], counts["bytes_down"]) == (1, 0, 0)
    # A thread that read its own chromosome would touch a sector for every gene: 8 times the least.
    assert 1 <= counts["watched_sectors"] / (population.nbytes / 32) <= 1.25


def test_other_encodings_are_converted_on_the_gpu():
    import cupy

    shop = CORNERS["extended 30"]
    on_cpu, on_gpu = (fjsp.Evaluator(shop, device) for device in ("cpu", 0))
    keys = np.random.default_rng(0).random((40, 2 * shop.operation_count))
    expected = on_cpu.evaluate(keys, encoding="keys", fill_gaps=True)
    found = on_gpu.evaluate(LikePyTorch(cupy.asarray(keys)), encoding="keys", fill_gaps=True)
    assert np.array_equal(found.population.get(), expected.population)
    assert np.array_equal(found.makespan.get(), expected.makespan)
    pair = [cupy.asarray([part.tolist()]) for part in fjsp.to_vectors(shop, expected.population[0])]
    assert np.array_equal(
        on_gpu.evaluate(pair, encoding="vectors").population.get(), expected.population[:1]
    )
    with pytest.raises(fjsp.InputError, match="chromosome 0 is malformed"):
        on_gpu.evaluate([pair[0], cupy.asarray(pair[1].get() + 99)], encoding="vectors")
