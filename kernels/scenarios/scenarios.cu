// Chromosomes under uncertain times. A team, which is a warp on a GPU, owns one item.

#include "core/entry.h"
#include "scenarios/annealing.h"

// Each `Search` is one chromosome, with its shop and its weights. Its `first_word` counts the
// `Factors` before those of its first block.
struct Trials {
  Tables tables;
  const Search* searches;
  uint32* genes;
  const Factors* factors;
  int64 chromosomes;
  int64 blocks;

  const Factors* block(const Shop& shop, const Search& search, int64 index) const {
    return factors + search.first_word + index * shop.operation_count;
  }
};

struct Playing {
  Trials trials;
  int64* values;   // [wanted measure][chromosome][scenario]. Any details follow as further rows.
  int* times;      // [chromosome][row][scenario]
  int64 measures;  // the mask of those wanted; with none, the weighted cost
  int64 details;   // with all measures: each job's completion, and then each machine's load
  int64 row_time;  // a `RowTime`
};

struct Summing {
  const int64* values;  // [row][pitch]
  int64* sums;
  int64 pitch;
  int64 scenarios;
  int64 worst;  // how many of a row's largest values count
};

struct Annealing {
  Trials trials;
  const int* exponentials;
  int64 round;
  int64 round_steps;
  int64 worst;  // of a block's lanes
};

template <bool TALLIES>
void play_block(const Playing& playing, int chromosome, int block, int* scratch) {
  const Trials& trials = playing.trials;
  const Search& search = trials.searches[chromosome];
  const Shop shop(trials.tables, search.shop);
  const Factors* factors = trials.block(shop, search, block);
  const uint32* genes = trials.genes + search.offset;
  const int64 pitch = LANES * trials.blocks, first_scenario = LANES * block;
  const int wanted = playing.row_time;
  Floors<TALLIES> floors(shop, scratch);
  floors.clear();
  for (int row = 0; row < shop.operation_count; ++row) {
    floors.place(genes[row], factors, [&](int lane, Times<Clocks> times) {
      if (TALLIES && wanted != NO_TIMES) {
        const int64 line = int64{chromosome} * shop.operation_count + row;
        int* cell = playing.times + line * pitch + first_scenario + lane;
        (wanted == STARTS ? times.start : times.end).store(cell);
      }
    });
  }

  for_own_slices([&](int lane) {
    const auto slice = floors.slice(lane);
    int64* cell = playing.values + chromosome * pitch + first_scenario + lane;
    const auto write = [&](auto value) { value.store(cell), cell += trials.chromosomes * pitch; };
    if (!playing.measures) write(cost_of(shop, slice, search));
    for (uint32 rest = playing.measures; rest;) write(measure(shop, slice, pop_bit(rest)));
    if (TALLIES && playing.details) {
      for (int job = 0; job < shop.job_count; ++job) write(widened(completion(shop, slice, job)));
      for (int machine = 0; machine < shop.machine_count; ++machine)
        write(widened(slice.load(machine)));
    }
  });
}

// Neighbouring items share a block, whose factors then stay in the cache.
inline void play_item(const Playing& playing, int index, int* scratch) {
  const int chromosome = index % playing.trials.chromosomes;
  const int block = index / playing.trials.chromosomes;
  const uint32 measures = playing.measures | playing.trials.searches[chromosome].weighted;
  if (measures & TALLIED || playing.row_time != NO_TIMES)
    play_block<true>(playing, chromosome, block, scratch);
  else
    play_block<false>(playing, chromosome, block, scratch);
}

// Bisection finds the least value that counts, so nothing is sorted or stored.
inline void sum_item(const Summing& summing, int index, int*) {
  const int64* values = summing.values + index * summing.pitch;
  const int scenarios = summing.scenarios;
  const auto sum_of = [&](auto term) {
    return Together::sum(scenarios, [&](int scenario) { return term(values[scenario]); });
  };
  int64 least_counted = 0;
  if (summing.worst < scenarios) {
    int64 beyond = 1 + Together::largest(scenarios, [&](int scenario) { return values[scenario]; });
    while (beyond - least_counted > 1) {
      const int64 middle = least_counted + (beyond - least_counted) / 2;
      const int64 count = sum_of([&](int64 value) { return int64{value >= middle}; });
      (count >= summing.worst ? least_counted : beyond) = middle;
    }
  }
  const int64 above = sum_of([&](int64 value) { return max(value - least_counted, int64{0}); });
  if (is_leader()) summing.sums[index] = above + least_counted * summing.worst;
}

template <bool TALLIES>
void anneal_round(const Annealing& annealing, const Search& search, int* scratch) {
  const Trials& trials = annealing.trials;
  const Shop shop(trials.tables, search.shop);
  const int first_step = annealing.round * annealing.round_steps;
  const int stop_step = min(first_step + annealing.round_steps, int64{search.steps});
  const int64 block = (draw(search.key, -1, trials.blocks) + annealing.round) % trials.blocks;
  ScenarioAnnealing<TALLIES> walk(shop, search, trials.genes + search.offset,
                                  trials.block(shop, search, block), annealing.worst, scratch);
  if (first_step < stop_step) walk.run(first_step, stop_step, annealing.exponentials);
}

inline void anneal_item(const Annealing& annealing, int index, int* scratch) {
  const Search& search = annealing.trials.searches[index];
  if (search.weighted & TALLIED)
    anneal_round<true>(annealing, search, scratch);
  else
    anneal_round<false>(annealing, search, scratch);
}

#ifdef __CUDACC__

extern __shared__ int shared_words[];

#define FOR_EACH_TEAM(name, Context, function)                                       \
  KERNEL(name, Context) {                                                            \
    int* own = IN_SHARED_MEMORY ? shared_words : scratch + blockIdx.x * block_words; \
    for (int index = first + blockIdx.x; index < stop; index += gridDim.x)           \
      function(context, index, own);                                                 \
  }

#else

#define FOR_EACH_TEAM(name, Context, function)                                        \
  KERNEL(name, Context) {                                                             \
    for (int index = first; index < stop; ++index) function(context, index, scratch); \
  }

#endif

FOR_EACH_TEAM(play, Playing, play_item)
FOR_EACH_TEAM(sum_worst, Summing, sum_item)
FOR_EACH_TEAM(anneal, Annealing, anneal_item)
