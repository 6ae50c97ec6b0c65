// The host's own loops, for which NumPy would need too many calls.

#include "core/entry.h"
#include "core/random.h"

// A key for each [seed][individual].
EXPORTED void fill_keys(const uint64* seeds, int64 runs, int64 generation, int64 stream,
                        uint64* keys, int64 individuals) {
  for (int64 run = 0; run < runs; ++run) {
    const uint64 root = derive(derive(derive(seeds[run], 0), generation), stream);
    for (int64 individual = 0; individual < individuals; ++individual)
      *keys++ = derive(root, individual);
  }
}

// Fills in the offsets and the tiles of the `chosen` slots. Returns the number of tiles.
EXPORTED int lay_tiles(const int64* chosen, int64 count, const Slot* slots, int64* offsets,
                       Tile* tiles) {
  int last = -1;
  for (int index = 0; index < count; ++index) {
    const Slot slot = slots[chosen[index]];
    offsets[index] = slot.offset;
    if (last < 0 || tiles[last].shop != slot.shop || tiles[last].count == WARP)
      tiles[++last] = {slot.shop, index, 0};
    ++tiles[last].count;
  }
  return last + 1;
}

EXPORTED void copy_spans(int* target, const int64* targets, const int* source, const int64* sources,
                         const int64* sizes, int64 count) {
  for (int64 span = 0; span < count; ++span)
    __builtin_memcpy(target + targets[span], source + sources[span], sizeof(int) * sizes[span]);
}

#ifdef __x86_64__

struct CpuAnswer {
  uint32 a, b, c, d;
};

static CpuAnswer cpuid(uint32 leaf) {
  CpuAnswer answer;
  asm("cpuid" : "=a"(answer.a), "=b"(answer.b), "=c"(answer.c), "=d"(answer.d) : "a"(leaf), "c"(0));
  return answer;
}

// The bits of the widest vectors that the processor has and the system saves, along with the other
// instructions that builds.toml allows for that width.
EXPORTED int vector_bits() {
  constexpr uint32 BASICS = 1, EXTENSIONS = 7;
  constexpr uint32 POPCNT = 1 << 23, OSXSAVE = 1 << 27, AVX = 1 << 28;
  constexpr uint32 BMI = 1 << 3, AVX2 = 1 << 5, BMI2 = 1 << 8;
  constexpr uint32 AVX512F = 1 << 16, AVX512DQ = 1 << 17, AVX512BW = 1 << 30, AVX512VL = 1u << 31;
  constexpr uint32 STATE_OF_256 = 0x06, STATE_OF_512 = 0xE6;
  const auto has = [](uint32 bits, uint32 wanted) { return (bits & wanted) == wanted; };

  if (cpuid(0).a < EXTENSIONS || !has(cpuid(BASICS).c, POPCNT | OSXSAVE | AVX)) return 128;
  uint32 saved, unused;
  asm volatile("xgetbv" : "=a"(saved), "=d"(unused) : "c"(0));
  const uint32 extensions = cpuid(EXTENSIONS).b;
  if (!has(saved, STATE_OF_256) || !has(extensions, BMI | AVX2 | BMI2)) return 128;
  const uint32 avx512 = AVX512F | AVX512DQ | AVX512BW | AVX512VL;
  return has(saved, STATE_OF_512) && has(extensions, avx512) ? 512 : 256;
}

#else

EXPORTED int vector_bits() { return 128; }

#endif
