// One chromosome in `LANES` scenarios at once.
//
// Its rows are the same in all of them, and so are its setups and its transports. Only the clocks
// are lanes, and nothing is gathered.
#pragma once

#include "core/by_lane.h"
#include "core/measures.h"
#include "core/words.h"

using Clocks = Lanes<int, LANES>;

// A block of scenarios has these for each operation.
struct Factors {
  int whole[LANES];
  int fraction[LANES];  // 32 bits behind the point
};

// Rounded as learning is.
inline Clocks multiplied(Clocks ticks, Clocks whole, Clocks fraction) {
  const ByLane<int> own_ticks(ticks), own_fraction(fraction);
  ByLane<int> part;
  for_own_lanes([&](int lane) {
    const uint64 product = uint64{uint32(own_ticks[lane])} * uint32(own_fraction[lane]);
    part[lane] = (product + (uint64{1} << 31)) >> 32;
  });
  return ticks * whole + part.all();
}

// A row of `LANES` words for each clock or number. A thread of a GPU has its own copy of a number.
// `scenario_words` in gpu_fjsp/routines/scenarios.py counts the rows for the host.
template <bool TALLIES>
class Floors {
  enum { SETUP_ROW, POSITION, SETUP_TIME, MACHINE_NUMBERS };

 public:
  using Fold = Alone;

  Floors(const Shop& shop, int* scratch)
      : shop(shop),
        strand_ready(scratch + member()),
        machine_ready(strand_ready + LANES * shop.strand_count),
        worker_ready(machine_ready + LANES * shop.machine_count),
        loads(worker_ready + LANES * shop.worker_count),
        worker_loads(loads + LANES * TALLIES * shop.machine_count),
        numbers{worker_loads + LANES * TALLIES * shop.worker_count},
        last_machines{&numbers[MACHINE_NUMBERS * shop.machine_count]} {}

  void clear() {
    for (int strand = 0; strand < shop.strand_count; ++strand) {
      set(strand_ready, strand, shop.strands[strand].release);
      if (FEATURES.transport) last_machines[strand] = shop.strands[strand].origin;
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      const Machine& record = shop.machines[machine];
      set(machine_ready, machine, record.ready);
      if (TALLIES) set(loads, machine, 0);
      number(machine, SETUP_ROW) = record.start_row;
      number(machine, POSITION) = record.past_count + 1;
      number(machine, SETUP_TIME) = 0;
    }
    for (int worker = 0; worker < shop.worker_count; ++worker) {
      set(worker_ready, worker, shop.workers[worker].ready);
      if (TALLIES) set(worker_loads, worker, 0);
    }
    all_moved = 0;
  }

  // `block` has the factors of every operation.
  Times<Clocks> place(uint32 gene, const Factors* block) {
    const Option option = shop.options[gene];
    const Ties& ties = shop.ties_of(gene);
    const int strand = option.strand, machine = option.machine;
    int setup = shop.setup_after(number(machine, SETUP_ROW), option);
    const Factors& factors = block[shop.option_operations[gene]];
    Clocks time = multiplied(option.time, Clocks::load(factors.whole + member()),
                             Clocks::load(factors.fraction + member()));
    if (shop.has_learning()) {
      const int position = number(machine, POSITION)++;
      setup = duration(shop, {setup, 0}, position).setup;
      time = multiplied(time, shop.factors[position] >> 32, int(shop.factors[position]));
    }
    const Work<Clocks> work{setup, time};

    Clocks arrived = arrival_from(strand, machine), ready = get(machine_ready, machine);
    if (FEATURES.graphs && shop.has_ties()) arrived = max(arrived, arrival_by_joins(ties, machine));
    const bool is_held = shop.has_workers() && holds_worker(ties.attendance, setup);
    if (is_held) ready = max(ready, get(worker_ready, ties.worker));
    const Times<Clocks> times = times_on(shop, machine, ties, arrived, ready, work);

    set(machine_ready, machine, times.end);
    set(strand_ready, strand, FEATURES.waits ? times.end + ties.wait : times.end);
    if (is_held) set(worker_ready, ties.worker, let_go(ties.attendance, times));
    number(machine, SETUP_ROW) = option.row;
    if (shop.has_transport()) last_machines[strand] = machine;
    if (TALLIES) tally(gene, setup, work);
    return times;
  }

  // For `measure`
  Clocks last_end() const {
    return Alone::largest(shop.strand_count, [&](int strand) { return end_of_strand(strand); });
  }
  Clocks end_of_strand(int strand) const { return get(strand_ready, strand); }
  Clocks load(int machine) const { return TALLIES ? get(loads, machine) : 0; }
  Clocks setup_time(int machine) const { return number(machine, SETUP_TIME); }
  Clocks worker_load(int worker) const { return TALLIES ? get(worker_loads, worker) : 0; }
  Clocks moved() const { return all_moved; }

 private:
  static Clocks get(const int* rows, int index) { return Clocks::load(rows + LANES * index); }
  static void set(int* rows, int index, Clocks clocks) { clocks.store(rows + LANES * index); }
  int& number(int machine, int which) const { return numbers[machine * MACHINE_NUMBERS + which]; }

  Clocks arrival_from(int strand, int machine) const {
    const int travel = shop.has_transport() ? shop.travel(last_machines[strand], machine) : 0;
    return arrival<Clocks>(get(strand_ready, strand), travel);
  }

  Clocks arrival_by_joins(const Ties& ties, int machine) const {
    Clocks arrived = ties.arrival;
    for (const Arc& arc : shop.joins(ties))
      arrived = max(arrived, arrival_from(arc.strand, machine));
    return arrived;
  }

  void tally(uint32 gene, int setup, Work<Clocks> work) {
    const Ties& ties = shop.ties_of(gene);
    const int machine = shop.options[gene].machine, worker = ties.worker;
    set(loads, machine, get(loads, machine) + work.time);
    number(machine, SETUP_TIME) += setup;
    all_moved += shop.is_move(gene);
    if (shop.has_workers())
      set(worker_loads, worker, get(worker_loads, worker) + worked(ties.attendance, work));
  }

  const Shop& shop;
  int *strand_ready, *machine_ready, *worker_ready, *loads, *worker_loads;
  Words numbers, last_machines;
  int all_moved = 0;
};

// The measures for which floors must keep `TALLIES`
constexpr uint32 TALLIED = OF_WORK | 1 << MOVED_OPERATIONS;
