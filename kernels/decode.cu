// Decodes chromosomes into their measures, a tile at a time.

#include "core/entry.h"
#include "core/floor.h"

struct DecodeOrder {
  int64 tiles;
  int64 chromosomes;
  int64 validate;
  int64 times;     // a `RowTime`
  int64 measures;  // the mask of those wanted
  int64 details;   // with all measures: also each job's completion, and then each machine's load
};

struct Decoding {
  Tables tables;
  const Tile* tiles;
  const int64* offsets;
  const uint32* genes;
  int64* measures;  // [wanted measure][chromosome]. Any details follow as further rows.
  int* malformed;   // by tile, when validating. The other results of such a tile mean nothing.
  int* times;       // beside the genes
  DecodeOrder order;
};

inline int time_wanted(int wanted, Times<int> times) {
  return wanted == SETUP_STARTS ? times.setup_start : wanted == STARTS ? times.start : times.end;
}

template <int KEEPS, int STRIDE>
void write_measures(const Shop& shop, const Floor<KEEPS, STRIDE>& floor, const Decoding& decoding,
                    int chromosome) {
  int64* cell = decoding.measures + chromosome;
  const auto write = [&](int64 value) { *cell = value, cell += decoding.order.chromosomes; };
  const uint32 wanted = decoding.order.measures & (KEEPS & TALLIES ? ALL_MEASURES : PAPER_MEASURES);
  UNROLLED
  for (int which = 0; which < MEASURE_COUNT; ++which)
    if (wanted >> which & 1) write(measure(shop, floor, which));
  if (KEEPS & TALLIES && decoding.order.details) {
    for (int job = 0; job < shop.job_count; ++job) write(completion(shop, floor, job));
    for (int machine = 0; machine < shop.machine_count; ++machine) write(floor.load(machine));
  }
}

#ifdef __CUDACC__

extern __shared__ int shared_words[];  // the stage, then perhaps the floors

// A warp owns one tile, so its threads do equal work, and a thread owns one chromosome. Populations
// lie as [chromosome][row], which a warp would read at 32 distant addresses. So it copies 32 rows
// of each chromosome at a time to a stage in shared memory, together, and each thread then reads
// its own from there. Times go back the same way.
template <int KEEPS>
void decode_tile(const Decoding& decoding, int index, int* floors) {
  const Tile tile = decoding.tiles[index];
  const Shop shop(decoding.tables, tile.shop);
  const int64* offsets = decoding.offsets + tile.first;
  const int lane = member(), wanted = decoding.order.times;
  int *const stage = shared_words, *const own = stage + lane * STAGE_PITCH;
  Words words{floors + lane};
  Floor<KEEPS> floor(shop, words);
  floor.clear();
  bool is_sound = lane < tile.count;  // a spare lane only helps with the copies

  for (int first_row = 0; first_row < shop.operation_count; first_row += WARP) {
    const int rows = min(WARP, shop.operation_count - first_row);
    if (lane < rows)
      for (int other = 0; other < tile.count; ++other)
        stage[other * STAGE_PITCH + lane] = decoding.genes[offsets[other] + first_row + lane];
    sync();

    for (int row = 0; row < rows && is_sound; ++row) {
      if (KEEPS & NEXT_OPERATIONS) is_sound = floor.admit(own[row], shop.record.option_count);
      if (is_sound) own[row] = time_wanted(wanted, floor.place(own[row]).times);
    }
    sync();

    if (wanted != NO_TIMES && lane < rows)
      for (int other = 0; other < tile.count; ++other)
        decoding.times[offsets[other] + first_row + lane] = stage[other * STAGE_PITCH + lane];
  }

  if (lane < tile.count) write_measures(shop, floor, decoding, tile.first + lane);
  if (KEEPS & NEXT_OPERATIONS) {
    const bool is_malformed = anyone(lane < tile.count && !is_sound);
    if (is_leader()) decoding.malformed[index] = is_malformed;
  }
}

KERNEL(decode, Decoding) {
  constexpr int KEEPS = FEATURES.further_measures ? TALLIES : ONLY_CLOCKS;
  int* floors =
      IN_SHARED_MEMORY ? shared_words + WARP * STAGE_PITCH : scratch + blockIdx.x * block_words;
  for (int index = first + blockIdx.x; index < stop; index += gridDim.x) {
    if (context.order.validate)
      decode_tile<KEEPS | NEXT_OPERATIONS>(context, index, floors);
    else
      decode_tile<KEEPS>(context, index, floors);
  }
}

#else

// One decode is a chain of loads that each wait for a recent store. So a core decodes two
// chromosomes at once, a row of each in turn: one from each half of the tile.
template <int KEEPS, bool WRITES_TIMES>
bool decode_tile(const Decoding& decoding, Tile tile, int* scratch) {
  const Shop shop(decoding.tables, tile.shop);
  const int option_count = shop.record.option_count, wanted = decoding.order.times;
  StridedWords<2> left_words{scratch}, right_words{scratch + 1};
  Floor<KEEPS, 2> left(shop, left_words), right(shop, right_words);
  left.clear(), right.clear();
  // To copy cleared floors is quicker than to clear them.
  int* const cleared = left_words.first;
  const uint64 bytes = sizeof(int) * (cleared - scratch);
  __builtin_memcpy(cleared, scratch, bytes);

  const int half = (tile.count + 1) / 2;  // of an odd number, both take the middle one
  for (int left_index = tile.first; left_index < tile.first + half; ++left_index) {
    const int right_index = left_index + tile.count - half;
    const int64 left_offset = decoding.offsets[left_index];
    const int64 right_offset = decoding.offsets[right_index];
    const uint32* left_genes = decoding.genes + left_offset;
    const uint32* right_genes = decoding.genes + right_offset;
    __builtin_memcpy(scratch, cleared, bytes);
    left.clear_totals(), right.clear_totals();
    for (int row = 0; row < shop.operation_count; ++row) {
      const uint32 left_gene = left_genes[row], right_gene = right_genes[row];
      if (KEEPS & NEXT_OPERATIONS && !left.admit(left_gene, option_count)) return false;
      const Times<int> left_times = left.place(left_gene).times;
      if (KEEPS & NEXT_OPERATIONS && !right.admit(right_gene, option_count)) return false;
      const Times<int> right_times = right.place(right_gene).times;
      if (WRITES_TIMES && wanted != NO_TIMES) {
        decoding.times[left_offset + row] = time_wanted(wanted, left_times);
        decoding.times[right_offset + row] = time_wanted(wanted, right_times);
      }
    }
    write_measures(shop, left, decoding, left_index);
    write_measures(shop, right, decoding, right_index);
  }
  return true;
}

template <int KEEPS, bool WRITES_TIMES = false>
__attribute__((noinline, flatten)) void decode_tiles(const Decoding& decoding, int first, int stop,
                                                     int* scratch) {
  for (int index = first; index < stop; ++index) {
    const bool is_sound =
        decode_tile<KEEPS, WRITES_TIMES>(decoding, decoding.tiles[index], scratch);
    if (decoding.order.validate) decoding.malformed[index] = !is_sound;
  }
}

// Times are rarely wanted, so they share the most general loop.
KERNEL(decode, Decoding) {
  const DecodeOrder& order = context.order;
  const bool tallies = order.measures & ~PAPER_MEASURES;
  const auto loop = order.times != NO_TIMES || (tallies && order.validate)
                        ? decode_tiles<NEXT_OPERATIONS | TALLIES, true>
                    : tallies        ? decode_tiles<TALLIES>
                    : order.validate ? decode_tiles<NEXT_OPERATIONS>
                                     : decode_tiles<ONLY_CLOCKS>;
  loop(context, first, stop, scratch);
}

#endif
