// One chromosome in `LANES` scenarios at once.
//
// Its rows are the same in all of them, and so are its setups and its transports. Only the clocks
// are lanes, and nothing is gathered.
#pragma once

#include "core/measures.h"
#include "core/words.h"
#include "scenarios/factors.h"

// A row of `LANES` words for each clock or number. A thread of a GPU has its own copy of a number.
// `scenario_words` in gpu_fjsp/routines/scenarios.py counts the rows for the host.
template <bool TALLIES>
class Floors {
  enum { SETUP_ROW, POSITION, SETUP_TIME, MACHINE_NUMBERS };

 public:
  Floors(const Shop& shop, int* scratch)
      : shop(shop),
        strand_ready(scratch),
        machine_ready(strand_ready + LANES * shop.strand_count),
        worker_ready(machine_ready + LANES * shop.machine_count),
        loads(worker_ready + LANES * shop.worker_count),
        worker_loads(loads + LANES * TALLIES * shop.machine_count),
        numbers{worker_loads + LANES * TALLIES * shop.worker_count + member()},
        last_machines{&numbers[MACHINE_NUMBERS * shop.machine_count]} {}

  void clear() {
    for (int strand = 0; strand < shop.strand_count; ++strand) {
      fill(strand_ready, strand, shop.strands[strand].release);
      if (FEATURES.transport) last_machines[strand] = shop.strands[strand].origin;
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      const Machine& record = shop.machines[machine];
      fill(machine_ready, machine, record.ready);
      if (TALLIES) fill(loads, machine, 0);
      number(machine, SETUP_ROW) = record.start_row;
      number(machine, POSITION) = record.past_count + 1;
      number(machine, SETUP_TIME) = 0;
    }
    for (int worker = 0; worker < shop.worker_count; ++worker) {
      fill(worker_ready, worker, shop.workers[worker].ready);
      if (TALLIES) fill(worker_loads, worker, 0);
    }
    all_moved = 0;
  }

  // `block` has the factors of every operation. `keep` gets each slice's first lane and its times.
  template <class Keep>
  void place(uint32 gene, const Factors* block, Keep keep) {
    const Option option = shop.options[gene];
    const Ties& ties = shop.ties_of(gene);
    const int strand = option.strand, machine = option.machine;
    const Factors& factors = block[shop.option_operations[gene]];
    const int position = shop.has_learning() ? number(machine, POSITION)++ : 0;
    const int listed_setup = shop.setup_after(number(machine, SETUP_ROW), option);
    const int setup = duration(shop, {listed_setup, 0}, position).setup;
    const bool is_held = shop.has_workers() && holds_worker(ties.attendance, setup);

    for_own_slices([&](int lane) {
      const Slice slice{*this, lane};
      Clocks time = multiplied(option.time, Clocks::load(factors.whole + lane),
                               Clocks::load(factors.fraction + lane));
      if (shop.has_learning())
        time = multiplied(time, shop.factors[position] >> 32, int(shop.factors[position]));
      const Work<Clocks> work{setup, time};

      Clocks arrived = slice.arrival_from(strand, machine);
      Clocks ready = slice.get(machine_ready, machine);
      if (FEATURES.graphs && shop.has_ties())
        arrived = max(arrived, slice.arrival_by_joins(ties, machine));
      if (is_held) ready = max(ready, slice.get(worker_ready, ties.worker));
      const Times<Clocks> times = times_on(shop, machine, ties, arrived, ready, work);

      slice.set(machine_ready, machine, times.end);
      slice.set(strand_ready, strand, FEATURES.waits ? times.end + ties.wait : times.end);
      if (is_held) slice.set(worker_ready, ties.worker, let_go(ties.attendance, times));
      if (TALLIES) slice.add(loads, machine, time);
      if (TALLIES && shop.has_workers())
        slice.add(worker_loads, ties.worker, worked(ties.attendance, work));
      keep(lane, times);
    });

    number(machine, SETUP_ROW) = option.row;
    if (shop.has_transport()) last_machines[strand] = machine;
    if (TALLIES) number(machine, SETUP_TIME) += setup, all_moved += shop.is_move(gene);
  }

  // The clocks from one lane on. It is a schedule for `measure`.
  struct Slice {
    using Fold = Alone;

    const Floors& floors;
    int lane;

    Clocks get(const int* rows, int row) const { return Clocks::load(rows + LANES * row + lane); }
    void set(int* rows, int row, Clocks clocks) const { clocks.store(rows + LANES * row + lane); }
    void add(int* rows, int row, Clocks ticks) const { set(rows, row, get(rows, row) + ticks); }

    Clocks last_end() const {
      return Alone::largest(floors.shop.strand_count, [&](int one) { return end_of_strand(one); });
    }
    Clocks end_of_strand(int strand) const { return get(floors.strand_ready, strand); }
    Clocks load(int machine) const { return TALLIES ? get(floors.loads, machine) : 0; }
    Clocks setup_time(int machine) const { return floors.number(machine, SETUP_TIME); }
    Clocks worker_load(int worker) const { return TALLIES ? get(floors.worker_loads, worker) : 0; }
    Clocks moved() const { return floors.all_moved; }

    Clocks arrival_from(int strand, int machine) const {
      const Shop& shop = floors.shop;
      const int lag = shop.has_transport() ? shop.travel(floors.last_machines[strand], machine) : 0;
      return arrival<Clocks>(end_of_strand(strand), lag);
    }

    Clocks arrival_by_joins(const Ties& ties, int machine) const {
      Clocks arrived = ties.arrival;
      for (const Arc& arc : floors.shop.joins(ties))
        arrived = max(arrived, arrival_from(arc.strand, machine));
      return arrived;
    }
  };

  Slice slice(int lane) const { return {*this, lane}; }

 private:
  void fill(int* rows, int row, int ticks) const {
    for_own_slices([&](int lane) { slice(lane).set(rows, row, ticks); });
  }

  int& number(int machine, int which) const { return numbers[machine * MACHINE_NUMBERS + which]; }

  const Shop& shop;
  int *strand_ready, *machine_ready, *worker_ready, *loads, *worker_loads;
  Words numbers, last_machines;
  int all_moved = 0;
};

// The measures for which floors must keep `TALLIES`
constexpr uint32 TALLIED = OF_WORK | 1 << MOVED_OPERATIONS;
