"""The emulator computes what PTX says, and catches what it claims to."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from tests import emulator
from tests.emulator.flow import BasicBlock, in_flow_order
from tests.emulator.ptx import Translation


@pytest.mark.parametrize(
    "statement",
    [
        "sqrt.rn.f32 %r1, %r2",
        "add.sat.s32 %r1, %r1, %r2",
        "mov.u32 %r1, %envreg3",
        "mov.u32 %r3, 0",
        "bra nowhere",
    ],
)
def test_an_unknown_instruction_is_an_error(statement):
    with pytest.raises(NotImplementedError, match=statement):
        Translation(f".entry kernel()\n{{\n .reg .b32 %r<3>;\n {statement};\n}}", "kernel")


def test_an_unknown_directive_is_an_error():
    with pytest.raises(NotImplementedError, match="explicitcluster"):
        Translation(".entry kernel() .explicitcluster\n{\n ret;\n}", "kernel")


def test_only_the_kernels_that_are_asked_for_are_translated(emulated, capfd):
    import cupy

    module = cupy.RawModule(
        code="""
        extern "C" __global__ void known(int* out) { *out = 1; }
        extern "C" __global__ void unknown(float* out) { *out = sqrtf(*out); }"""
    )
    module.get_function("known")
    with pytest.raises(Exception, match="INVALID_IMAGE"):
        module.get_function("unknown")
    assert "does not know" in capfd.readouterr().err
    with pytest.raises(Exception, match="NOT_FOUND"):
        module.get_function("absent")


LEAST, LEAST_64 = -(2**31), -(2**63)
KNOWN_VALUES = [  # the opcode, its sources, and its result
    ("add.s32", 2**31 - 1, 1, LEAST),
    ("mul.lo.s32", -3, 2**30, 2**30),
    ("mul.hi.s32", -3, 2**30, -1),
    ("mul.hi.u32", -1, -1, -2),
    ("mul.hi.s64", -3, 2**62, -1),
    ("mul.hi.u64", -1, -1, -2),
    ("mad.hi.s32", LEAST, 4, 5, 3),
    ("div.s32", -7, 2, -3),
    ("div.u32", -7, 2, 2**31 - 4),
    ("div.u32", -1, -1, 1),
    ("div.s32", LEAST, -1, LEAST),
    ("div.s64", LEAST_64, -1, LEAST_64),
    ("rem.s32", -7, 2, -1),
    ("rem.s64", LEAST_64, -1, 0),
    ("min.s32", -1, 1, -1),
    ("min.u32", -1, 1, 1),
    ("max.s64", -1, 1, 1),
    ("abs.s32", -5, 5),
    ("abs.s32", LEAST, LEAST),
    ("shl.b32", 1, 31, LEAST),
    ("shl.b32", 1, 32, 0),
    ("shr.u32", -1, 31, 1),
    ("shr.u32", -1, 64, 0),
    ("shr.s32", -8, 2, -2),
    ("shr.s32", -8, 64, -1),
    ("clz.b32", 0, 32),
    ("clz.b32", -1, 0),
    ("popc.b32", -1, 32),
    ("prmt.b32", 0x33221100, 0x77665544, 0x0527, 0x00552277),
    ("bfi.b32", 0xAB, 0x1111, 4, 8, 0x1AB1),
    ("bfi.b32", 0xAB, 0x1111, 200, 8, 0x1111),
    ("bfe.u32", -1, 28, 8, 15),
    ("bfe.s32", 0xF70, 4, 8, -9),
    ("bfe.s32", 0xF70, 4, 4, 7),
    ("bfe.s32", -1, 4, 0, 0),
    ("bfe.s32", LEAST, 28, 8, -8),
    ("bfe.s32", LEAST, 200, 8, -1),
    ("brev.b32", 0b1101, 0xB0000000 - 2**32),
    ("brev.b64", 6, 3 << 61),
    ("bfind.u32", 0, -1),
    ("bfind.u32", -1, 31),
    ("bfind.s32", -1, -1),
    ("bfind.s32", -9, 3),
    ("bfind.shiftamt.u32", 9, 28),
    ("bfind.shiftamt.u32", 0, -1),
    ("shf.l.wrap.b32", 0x12345678, 0x0ABCDEF0, 36, 0xABCDEF01 - 2**32),
    ("shf.l.clamp.b32", 0x12345678, 0x0ABCDEF0, 36, 0x12345678),
    ("shf.r.wrap.b32", -16, 0x0ABCDEF1, 36, 0x1FFFFFFF),
    ("shf.r.clamp.b32", -16, 0x0ABCDEF1, 36, 0x0ABCDEF1),
    ("mul24.lo.s32", 0x1FFFFFF, 5, -5),
    ("mul24.lo.u32", 0x1FFFFFF, 5, 0x4FFFFFB),
    ("mul24.hi.s32", 0x800000, 0x100, -0x8000),
    ("mul24.hi.u32", 0x800000, 0x100, 0x8000),
    ("mad24.lo.s32", -3, 5, 1, -14),
]


def run_lanes(body, cells=(), *, before="", options=(), dtype=np.int64):
    """Runs a warp. Returns `out`, which starts as `cells` and has at least one for each lane."""
    import cupy

    source = f"""{before}
    extern "C" __global__ void lanes({"long long" if dtype == np.int64 else "short"}* out) {{
      const int lane = threadIdx.x;
      {body}
    }}"""
    out = cupy.asarray(np.array([*cells, *[0] * (32 - len(cells))], dtype))
    cupy.RawKernel(source, "lanes", options=options)((1,), (32,), (out,))
    return out.get().tolist()


def test_instructions_give_known_values(emulated):
    """The sources come from memory, so that the compiler cannot fold them."""
    cells, statements = [0] * len(KNOWN_VALUES), []
    for index, (opcode, *sources, _) in enumerate(KNOWN_VALUES):
        kind, letter = ("long long", "l") if opcode.endswith("64") else ("int", "r")
        places = ", ".join(f"%{place}" for place in range(len(sources) + 1))
        inputs = ", ".join(
            f'"{letter}"(({kind})out[{len(cells) + at}])' for at in range(len(sources))
        )
        cells += sources
        statements.append(
            f'{{ {kind} result; asm("{opcode} {places};" : "={letter}"(result) : {inputs});'
            f"out[{index}] = result; }}"
        )
    results = run_lanes("if (lane) return;" + "\n".join(statements), cells)
    found = [(*case[:-1], result) for case, result in zip(KNOWN_VALUES, results, strict=False)]
    assert found == KNOWN_VALUES


def test_a_guarded_write_leaves_the_value_of_an_earlier_block(emulated):
    body = """
      int value = out[lane];
      __syncwarp();
      asm("{ .reg .pred odd; setp.ne.s32 odd, %1, 0; @odd mov.b32 %0, 5; }"
          : "+r"(value) : "r"(lane & 1));
      out[lane] = value;"""
    assert run_lanes(body, [7] * 32) == [7, 5] * 16


def test_inline_assembly_may_reuse_its_names(emulated):
    before = r"""
      __device__ int raised(int value) {
        asm("{ .reg .pred p; .reg .b32 t, u<2>; mov.b32 t, 1; setp.lt.s32 p, %0, 3; @p bra NONE;"
            "{ .reg .b32 t; mov.b32 t, 100; mov.b32 u1, t;\n}"
            "add.s32 %0, %0, t; add.s32 %0, %0, u1; NONE:\n}" : "+r"(value));
        return value;
      }"""
    found = run_lanes("out[lane] = raised(raised(lane));", before=before, options=("-lineinfo",))
    assert found == [0, 1, 2, *range(205, 234)]


def test_a_launch_keeps_to_the_kernels_bounds(emulated):
    import cupy

    module = cupy.RawModule(
        code="""
        extern "C" __global__ void __launch_bounds__(32, 16) bounded() {}
        extern "C" __global__ void __maxnreg__(64) frugal() {}"""
    )
    module.get_function("frugal")((1,), (1024,), ())
    module.get_function("bounded")((1,), (32,), ())
    with pytest.raises(Exception, match="INVALID_VALUE"):
        module.get_function("bounded")((1,), (33,), ())


TABLES = """
  __constant__ short small[5] = {1, -2, 3};
  __device__ long long large[4] = {5, -6, 1LL << 40};
  __device__ int single = -5;"""


def test_tables_hold_their_values(emulated):
    body = """
      __shared__ int first;
      if (lane == 0) first = single;
      __syncwarp();
      out[lane] = small[lane % 5] + large[lane % 4] + first;"""
    small, large = [1, -2, 3, 0, 0], [5, -6, 2**40, 0]
    expected = [small[lane % 5] + large[lane % 4] - 5 for lane in range(32)]
    assert run_lanes(body, before=TABLES) == expected


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("out[lane] = small[lane % 6];", "outside every allocation"),
        ("if (lane == 0) single = 1;", "a store to a module's variable"),
    ],
)
def test_a_table_is_not_overrun_or_written(emulated, body, cause, capfd):
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        run_lanes(body, before=TABLES)
    assert cause in capfd.readouterr().err


def test_vectors_of_short_cells_are_loaded_through_any_cache(emulated):
    body = """
      const short4 four = __ldg(reinterpret_cast<const short4*>(out + 32));
      short first, second;
      asm("ldu.global.v2.s16 {%0, %1}, [%2 + 72];" : "=h"(first), "=h"(second) : "l"(out));
      if (lane == 0) *reinterpret_cast<short4*>(out) = {four.w, four.z, four.y, four.x};
      if (lane == 1) *reinterpret_cast<short2*>(out + 4) = {second, first};"""
    found = run_lanes(body, [0] * 32 + [1, -2, 3, -4, 5, -6], dtype=np.int16)
    assert found[:7] == [-4, 3, -2, 1, -6, 5, 0]


def test_three_words_are_combined_by_a_truth_table(emulated):
    body = """
      int result;
      asm("lop3.b32 %0, %1, %2, %3, 0xCA;" : "=r"(result) : "r"(lane), "r"(0b10110), "r"(0b01100));
      out[lane] = result;"""
    assert run_lanes(body) == [lane & 0b10110 | ~lane & 0b01100 for lane in range(32)]


def test_a_comparison_may_have_a_third_source_and_two_results(emulated):
    body = """
      int first, second;
      asm("{ .reg .pred p, q; setp.ne.s32 p, %3, 0; setp.lt.and.s32 p|q, %2, 2, !p;"
          "selp.s32 %0, 1, 0, p; selp.s32 %1, 2, 0, q; }"
          : "=r"(first), "=r"(second) : "r"(lane), "r"(lane & 1));
      out[lane] = first + second;"""
    assert run_lanes(body) == [1, 0] + [2, 0] * 15


def test_a_maximum_may_stop_at_zero(emulated, monkeypatch):
    body = """
      int result;
      asm("max.s32.relu %0, %1, -3;" : "=r"(result) : "r"(lane - 16));
      out[lane] = result;"""
    monkeypatch.setattr("cupy.cuda.compiler._get_arch", lambda: "90")
    assert run_lanes(body) == [0] * 16 + list(range(16))


def test_a_jump_table_leads_each_lane_to_its_case(emulated, capfd):
    body = """
      int result;
      asm("{ cases: .branchtargets one, two, one; brx.idx %1, cases;"
          "one: mov.b32 %0, 10; bra done; two: mov.b32 %0, 20; done: }"
          : "=r"(result) : "r"(int(out[lane])));
      out[lane] = result;"""
    assert run_lanes(body, [2, 1, 0]) == [10, 20] + [10] * 30
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        run_lanes(body, [3])
    assert "beyond its table" in capfd.readouterr().err


def test_a_loop_stays_together_and_comes_before_what_follows_it():
    successors = {
        "entry": ["head"],
        "end": [],
        "tail": ["head", "end"],
        "inner": ["inner", "tail"],
        "head": ["inner", "tail"],
    }
    blocks = {label: BasicBlock(successors=targets) for label, targets in successors.items()}
    assert in_flow_order(blocks) == ["entry", "head", "inner", "tail", "end"]


WARP_KERNEL = """
extern "C" __global__ void exchange(int* out) {
  __shared__ int cells[32];
  const int lane = threadIdx.x;
  cells[lane] = lane;
  __syncwarp();
  const int mirrored = cells[31 - lane];
  int sum = __shfl_xor_sync(0xFFFFFFFF, mirrored, 1) + __shfl_sync(0xFFFFFFFF, mirrored, 3);
  sum += __popc(__ballot_sync(0xFFFFFFFF, lane < 5)) + __any_sync(0xFFFFFFFF, lane == 9);
  if (lane % 4 == 0)
    for (int turn = 0; turn < out[32]; ++turn) sum = sum * 3 % 1001 + out[32];
  out[lane] = sum;
}"""


def run_warp(source, turns=0):
    import cupy

    out = cupy.asarray(np.full(33, turns, np.int32))
    cupy.RawKernel(source, "exchange")((1,), (32,), (out,))
    return out.get()[:32].tolist()


def test_the_emulator_knows_shuffles_and_votes(emulated):
    assert run_warp(WARP_KERNEL) == [31 - (lane ^ 1) + 28 + 5 + 1 for lane in range(32)]


LANES = range(32)
EXCHANGES = {  # of `value`, which is the lane's number less 5
    "__shfl_up_sync(ALL, value, 3)": [lane - 3 * (lane >= 3) - 5 for lane in LANES],
    "__shfl_down_sync(ALL, value, 3)": [lane + 3 * (lane < 29) - 5 for lane in LANES],
    "__shfl_up_sync(ALL, value, 1, 8)": [lane - (lane % 8 > 0) - 5 for lane in LANES],
    "__shfl_down_sync(ALL, value, 1, 8)": [lane + (lane % 8 < 7) - 5 for lane in LANES],
    "__shfl_sync(ALL, value, 10, 8)": [lane // 8 * 8 + 2 - 5 for lane in LANES],
    "__shfl_xor_sync(ALL, value, 8, 8)": [(lane & ~8) - 5 for lane in LANES],
    "has_lane_below(value)": [0] + [1] * 31,
    "__reduce_add_sync(ALL, value)": [336] * 32,
    "__reduce_min_sync(ALL, value)": [-5] * 32,
    "__reduce_max_sync(ALL, value)": [26] * 32,
    "__reduce_min_sync(ALL, unsigned(value))": [0] * 32,
    "__reduce_max_sync(ALL, unsigned(value))": [2**32 - 1] * 32,
    "__reduce_and_sync(ALL, lane | 64)": [64] * 32,
    "__reduce_or_sync(ALL, lane)": [31] * 32,
    "__reduce_xor_sync(ALL, lane + 1)": [32] * 32,
}


def test_lanes_exchange_and_reduce_values(emulated):
    before = """
      constexpr unsigned ALL = 0xFFFFFFFF;
      __device__ int has_lane_below(int value) {
        asm volatile("{ .reg .pred p; shfl.sync.up.b32 %0|p, %0, 1, 0, -1; selp.s32 %0, 1, 0, p; }"
                     : "+r"(value));
        return value;
      }"""
    body = 'int value; asm("mov.u32 %0, %%laneid;" : "=r"(value)); value -= 5;' + "".join(
        f"out[{32 * row} + lane] = {call};" for row, call in enumerate(EXCHANGES)
    )
    rows = np.reshape(run_lanes(body, [0] * 32 * len(EXCHANGES), before=before), (-1, 32))
    assert dict(zip(EXCHANGES, rows.tolist(), strict=True)) == EXCHANGES


@pytest.mark.parametrize(
    ("sound", "damaged", "cause"),
    [
        ("__syncwarp();", "", "a race on shared memory"),
        ("__syncwarp();", "if (lane == 7) return; __syncwarp();", "not all threads reach"),
        ("__shfl_sync(0xFFFFFFFF", "__shfl_sync(out[32] + 0xFFFF", "leaves out a lane"),
    ],
)
def test_a_warp_that_breaks_a_rule_is_caught(emulated, sound, damaged, cause, capfd):
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        run_warp(WARP_KERNEL.replace(sound, damaged))
    assert cause in capfd.readouterr().err


SPACES = {
    "global": "volatile long long* cells = out + 32;",
    "shared": "__shared__ volatile long long cells[32];",
}
VIEWS = """
  volatile char* bytes = (volatile char*)cells;
  volatile short* halves = (volatile short*)cells;"""
RACES = {  # two steps that need a barrier between them
    "read after write": ("cells[lane] = 1;", "out[lane] = cells[lane ^ 1];"),
    "write after all have read": ("out[lane] = cells[0];", "if (lane == 5) cells[0] = 1;"),
    "the same value twice": ("if (lane == 1) cells[0] = 7;", "if (lane == 2) cells[0] = 7;"),
    "half of a word": ("if (lane == 1) cells[0] = 7;", "if (lane == 2) out[2] = halves[3];"),
    "a byte of a word": ("if (lane == 1) halves[0] = 7;", "if (lane == 2) out[2] = bytes[1];"),
    "a vote between": ("cells[lane] = 1; __any_sync(~0u, lane);", "out[lane] = cells[lane ^ 1];"),
}


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("race", RACES)
def test_a_race_is_caught_unless_a_barrier_ends_it(emulated, space, race, capfd):
    first, second = RACES[race]
    body = f"{SPACES[space]} {VIEWS} {first} if (out[64]) __syncwarp(); {second}"
    run_lanes(body, [0] * 64 + [1])
    for lockstep in (False, True):
        with emulator.counting(lockstep=lockstep), pytest.raises(Exception, match="ILLEGAL"):
            run_lanes(body, [0] * 65)
        assert f"a race on {space} memory" in capfd.readouterr().err


@pytest.mark.parametrize("space", SPACES)
def test_neighbouring_cells_are_no_race(emulated, space):
    steps = (
        "halves[32 + lane] = lane; bytes[lane] = 1; out[lane] = halves[32 + lane] + bytes[lane];"
    )
    assert run_lanes(SPACES[space] + VIEWS + steps, [0] * 64)[:32] == list(range(1, 33))


def test_a_branch_that_a_quarter_of_the_lanes_takes_is_counted_so(emulated):
    with emulator.counting(lockstep=True) as straight:
        run_warp(WARP_KERNEL)
    with emulator.counting(lockstep=True) as looping:
        run_warp(WARP_KERNEL, turns=1000)
    instructions, lanes = (
        looping[name] - straight[name] for name in ("instructions", "active_lanes")
    )
    assert instructions > 3000
    assert lanes == 8 * instructions
    assert straight["sectors"] == 1 + 4  # the count of turns, and 32 results


INLINED = """
#line 1 "helpers.cu"
__device__ int inner(int x) { asm("brev.b32 %0, %1;" : "=r"(x) : "r"(x)); return x; }
__device__ int outer(int x) { return inner(x); }
#line 1 "kernel.cu"
"""


def test_a_profile_follows_instructions_into_inlined_functions(emulated):
    body = """int value = inner(lane), turns = out[32];
      #pragma unroll 1
      for (int turn = 0; turn < turns && lane < 8; ++turn) value = outer(value);
      out[lane] = value;"""
    with (
        emulator.counting() as counts,
        emulator.profile() as instructions,
        emulator.profile("active_lanes") as lanes,
    ):
        run_lanes(body, [100] * 33, before=INLINED, options=("-lineinfo",))
    assert (instructions.total(), lanes.total()) == (counts["instructions"], counts["active_lanes"])

    by_chain = Counter()
    for frames, count in instructions.items():
        chain = tuple((name, Path(file).name, line) for name, file, line in frames)
        by_chain[chain] += count
    inner, outer = ("inner(int)", "helpers.cu", 1), ("outer(int)", "helpers.cu", 2)
    assert by_chain[inner, ("lanes", "kernel.cu", 4)] == 1
    assert by_chain[inner, outer, ("lanes", "kernel.cu", 6)] == 100


def test_a_profile_without_lines_has_one_empty_place(emulated):
    with emulator.counting() as counts, emulator.profile() as instructions:
        run_warp(WARP_KERNEL)
    assert instructions == {(): counts["instructions"]}


def test_each_barrier_that_was_met_can_be_removed_by_its_site(emulated, capfd):
    body = """
      if (out[33]) __syncwarp();
      #pragma unroll 1
      for (int turn = 0, turns = out[32]; turn < turns; ++turn) {
        const long long next = out[(lane + 1) % 32];
        __syncwarp();
        out[lane] = next;
        __syncwarp();
      }"""

    def rotate():
        found = run_lanes(body, [*LANES, 3, 0], before="#line 1", options=("-lineinfo",))
        assert found[:32] == [*range(3, 32), 0, 1, 2]

    run_warp(WARP_KERNEL)  # its barrier is met too early to count
    with emulator.barriers_met() as sites:
        rotate()
    places = [(site.kernel, site.number, site.frames[-1].line) for site in sorted(sites)]
    assert places == [("lanes", 1, 8), ("lanes", 2, 10)]
    for site in sites:
        with emulator.without_barriers(site):
            run_warp(WARP_KERNEL)
            with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
                rotate()
        assert "a race on global memory" in capfd.readouterr().err
    rotate()


def test_a_lane_that_loops_for_lack_of_a_barrier_is_caught(emulated, capfd):
    body = """
      volatile long long* cells = out;
      cells[lane] = 1;
      __syncwarp();
      while (cells[lane ^ 1] == 0) {}"""
    with emulator.barriers_met() as sites:
        run_lanes(body)
    with emulator.without_barriers(*sites), pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        run_lanes(body)
    assert "a race on global memory" in capfd.readouterr().err


def resident_blocks(kernel, shared_bytes=0, threads=32):
    from cupy.cuda import driver

    return driver.occupancyMaxActiveBlocksPerMultiprocessor(
        kernel.kernel.ptr, threads, shared_bytes
    )


def test_occupancy_follows_the_described_machine(emulated, monkeypatch):
    import cupy

    def machine():
        return [cupy.cuda.runtime.deviceGetAttribute(number, 0) for number in (16, 81, 106)]

    kernel = cupy.RawKernel(WARP_KERNEL, "exchange")  # it has 128 bytes of its own
    assert machine() == [2, 102_400, 16]
    sizes = 0, 9 * 1024 - 128, 9 * 1024 - 127, 48 * 1024
    assert [resident_blocks(kernel, size) for size in sizes] == [16, 10, 9, 0]
    assert resident_blocks(kernel, threads=256) == 6

    for name, value in {"MULTIPROCESSORS": 132, "SHARED": 233_472, "BLOCKS": 32}.items():
        monkeypatch.setenv(f"CUDA_EMULATOR_{name}", str(value))
    assert machine() == [132, 233_472, 32]
    assert [resident_blocks(kernel, size) for size in sizes] == [32, 22, 22, 0]


def test_registers_limit_occupancy(emulated):
    import cupy

    source = """
    extern "C" __global__ void small() {}
    extern "C" __global__ void __maxnreg__(168) large(volatile int* cells) {
      int held[200];
      #pragma unroll
      for (int index = 0; index < 200; ++index) held[index] = cells[index];
      #pragma unroll
      for (int index = 0; index < 200; ++index) cells[index] = held[199 - index];
    }"""
    small, large = (cupy.RawKernel(source, name) for name in ("small", "large"))
    assert small.num_regs < 32 < 160 < large.num_regs <= 168
    assert (resident_blocks(small), resident_blocks(large)) == (16, 12)


def test_a_kernel_takes_a_preferred_carve_out(emulated):
    import cupy

    kernel = cupy.RawKernel(WARP_KERNEL, "exchange")
    kernel.preferred_shared_memory_carveout = 100
    assert kernel.preferred_shared_memory_carveout == 100
    with pytest.raises(Exception, match="INVALID_VALUE"):
        kernel.preferred_shared_memory_carveout = 101


def test_a_faulty_access_is_named_with_its_line(emulated, capfd):
    with pytest.raises(Exception, match="ILLEGAL_ADDRESS"):
        run_lanes("out[0] = lane;", before='#line 1 "kernel.cu"', options=("-lineinfo",))
    _, instruction, place = capfd.readouterr().err.splitlines()
    assert "`st.global" in instruction
    assert place.endswith("kernel.cu:3")
