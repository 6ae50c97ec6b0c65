// The shop floor after some rows of a chromosome. Decoding walks the rows, and appends each
// operation to its machine as early as it can start.
#pragma once

#include "core/measures.h"
#include "core/timing.h"
#include "core/words.h"

struct Placing {
  Times<int> times;
  Work<int> work;
};

// What a floor keeps beside its clocks.
enum Keeps { ONLY_CLOCKS = 0, NEXT_OPERATIONS = 1, TALLIES = 2 };

// The words of a strand lie together, and those of a machine, so that a floor is just a few
// pointers. `Sizes.floor_words` in gpu_fjsp/routines/packing.py counts them for the host.
template <int KEEPS, int STRIDE = MEMBERS>
class Floor {
  enum {
    STRAND_READY,
    NEXT_OPERATION,
    LAST_MACHINE = NEXT_OPERATION + bool(KEEPS & NEXT_OPERATIONS),
    STRAND_WORDS = LAST_MACHINE + FEATURES.transport,
  };
  enum {
    MACHINE_READY,
    SETUP_ROW,
    POSITION = SETUP_ROW + FEATURES.setups,  // of its next operation
    NEXT_BREAK = POSITION + FEATURES.learning,
    BREAK_BEGIN,  // of that break. Most operations end before it, and need no other test.
    LOAD = NEXT_BREAK + 2 * FEATURES.breaks,
    SETUP_TIME,
    MACHINE_WORDS = LOAD + 2 * bool(KEEPS & TALLIES),
  };
  enum { WORKER_READY, WORKER_LOAD, WORKER_WORDS = WORKER_LOAD + bool(KEEPS & TALLIES) };

 public:
  using Fold = Alone;

  static int word_count(Sizes sizes) {
    return STRAND_WORDS * sizes.strands + MACHINE_WORDS * sizes.machines +
           WORKER_WORDS * sizes.workers;
  }

  Floor(const Shop& shop, StridedWords<STRIDE>& scratch)
      : shop(shop),
        strands(scratch.take(STRAND_WORDS * shop.strand_count)),
        machines(scratch.take(MACHINE_WORDS * shop.machine_count)),
        workers(scratch.take(WORKER_WORDS * shop.worker_count)) {}

  void clear() {
    for (int strand = 0; strand < shop.strand_count; ++strand) {
      of_strand(strand, STRAND_READY) = shop.strands[strand].release;
      if (KEEPS & NEXT_OPERATIONS) of_strand(strand, NEXT_OPERATION) = shop.first_operation(strand);
      if (FEATURES.transport) of_strand(strand, LAST_MACHINE) = shop.strands[strand].origin;
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      const Machine& record = shop.machines[machine];
      of_machine(machine, MACHINE_READY) = record.ready;
      if (FEATURES.setups) of_machine(machine, SETUP_ROW) = record.start_row;
      if (FEATURES.learning) of_machine(machine, POSITION) = record.past_count + 1;
      if (FEATURES.breaks) note_breaks(machine, Breaks(shop, machine));
      if (KEEPS & TALLIES) of_machine(machine, LOAD) = of_machine(machine, SETUP_TIME) = 0;
    }
    for (int worker = 0; worker < shop.worker_count; ++worker) {
      of_worker(worker, WORKER_READY) = shop.workers[worker].ready;
      if (KEEPS & TALLIES) of_worker(worker, WORKER_LOAD) = 0;
    }
    clear_totals();
  }

  void clear_totals() { all_moved = 0; }

  // The times of an option, if it came next.
  Placing placing_of(uint32 gene) const {
    const Option option = shop.options[gene];
    const Ties& ties = shop.ties_of(gene);
    const uint32 strand = option.strand, machine = option.machine;
    const int setup =
        FEATURES.setups ? shop.setup_after(of_machine(machine, SETUP_ROW), option) : 0;
    const int position = FEATURES.learning ? of_machine(machine, POSITION) : 0;
    const Work<int> work = duration(shop, {setup, option.time}, position);
    int arrived = arrival_from(strand, machine), ready = of_machine(machine, MACHINE_READY);
    if (FEATURES.graphs && shop.has_ties()) arrived = max(arrived, arrival_by_joins(ties, machine));
    if (shop.has_workers()) {
      const bool is_held = holds_worker(ties.attendance, work.setup);
      ready = max(ready, where(is_held, of_worker(ties.worker, WORKER_READY), 0));
    }

    if (has_resting_worker(ties))
      return {times_on(shop, machine, ties, arrived, ready, work), work};
    const Times<int> times = times_after(shop, arrived, ready, work);
    if (!reaches_break(machine, times.end)) return {times, work};
    return {times_after(shop, arrived, ready, work, breaks_of(machine)), work};
  }

  Placing place(uint32 gene) {
    const Option option = shop.options[gene];
    const uint32 strand = option.strand, machine = option.machine;
    const Ties& ties = shop.ties_of(gene);
    const Placing placing = placing_of(gene);
    const int left = placing.times.end + FEATURES.waits * ties.wait;
    if (shop.has_workers()) hold_worker(ties, placing);
    of_machine(machine, MACHINE_READY) = placing.times.end;
    of_strand(strand, STRAND_READY) = left;
    if (FEATURES.setups) of_machine(machine, SETUP_ROW) = option.row;
    if (shop.has_learning()) ++of_machine(machine, POSITION);
    if (shop.has_transport()) of_strand(strand, LAST_MACHINE) = machine;
    if (reaches_break(machine, placing.times.end)) {
      Breaks breaks = breaks_of(machine);
      breaks.pass(placing.times.end);
      note_breaks(machine, breaks);
    }
    if (KEEPS & TALLIES) {
      of_machine(machine, LOAD) += placing.work.time;
      of_machine(machine, SETUP_TIME) += placing.work.setup;
      all_moved += shop.is_move(gene);
    }
    return placing;
  }

  int ready(int machine) const { return of_machine(machine, MACHINE_READY); }
  int worker_ready(int worker) const { return of_worker(worker, WORKER_READY); }

  // With `NEXT_OPERATIONS`
  int next_operation(int strand) const { return of_strand(strand, NEXT_OPERATION); }
  bool is_open(int strand) const { return next_operation(strand) <= shop.last_operation(strand); }
  void advance(int strand) {
    of_strand(strand, NEXT_OPERATION) = Shop::successor(next_operation(strand));
  }
  bool is_blocked(int strand) const { return any_is_open(shop.joins(strand)); }

  // Whether a gene is an option of its strand's next operation, and waits for no open strand. If
  // that holds for every row, no operation is repeated, and so none is missing.
  bool admit(uint32 gene, uint32 option_count) {
    if (gene >= option_count) return false;
    const int strand = shop.options[gene].strand;
    const bool is_next = shop.option_operations[gene] == next_operation(strand);
    advance(strand);
    return is_next && !any_is_open(shop.joins(shop.ties_of(gene)));
  }

  // For `measure`; the last four with `TALLIES`
  int last_end() const {
    return Alone::largest(shop.strand_count, [&](int strand) { return end_of_strand(strand); });
  }
  int end_of_strand(int strand) const { return of_strand(strand, STRAND_READY); }
  int load(int machine) const { return KEEPS & TALLIES ? of_machine(machine, LOAD) : 0; }
  int setup_time(int machine) const {
    return KEEPS & TALLIES ? of_machine(machine, SETUP_TIME) : 0;
  }
  int worker_load(int worker) const { return KEEPS & TALLIES ? of_worker(worker, WORKER_LOAD) : 0; }
  int moved() const { return all_moved; }

 private:
  int& of_strand(uint32 strand, int word) const {
    return (&strands[strand * STRAND_WORDS])[word * STRIDE];
  }
  int& of_machine(uint32 machine, int word) const {
    return (&machines[machine * MACHINE_WORDS])[word * STRIDE];
  }
  int& of_worker(uint32 worker, int word) const {
    return (&workers[worker * WORKER_WORDS])[word * STRIDE];
  }

  int arrival_from(uint32 strand, uint32 machine) const {
    const int travel =
        shop.has_transport() ? shop.travel(of_strand(strand, LAST_MACHINE), machine) : 0;
    return arrival(of_strand(strand, STRAND_READY), travel);
  }

  // A CPU cannot guess which rows have joins. So every row looks up some, and few need more.
  int arrival_by_joins(const Ties& ties, uint32 machine) const {
    int arrived = ties.arrival;
    for (int strand : ties.joined) arrived = max(arrived, arrival_from(strand, machine));
    for (int arc = ties.first_join + NEAR_JOINS; arc < ties.join_stop; ++arc)
      arrived = max(arrived, arrival_from(shop.arcs[arc].strand, machine));
    return arrived;
  }

  bool any_is_open(Arcs arcs) const {
    for (const Arc& arc : arcs)
      if (is_open(arc.strand)) return true;
    return false;
  }

  void hold_worker(const Ties& ties, const Placing& placing) {
    const auto [times, work] = placing;
    const bool is_held = holds_worker(ties.attendance, work.setup);
    int& ready = of_worker(ties.worker, WORKER_READY);
    ready = where(is_held, let_go(ties.attendance, times), ready);
    if (KEEPS & TALLIES) of_worker(ties.worker, WORKER_LOAD) += worked(ties.attendance, work);
  }

  bool reaches_break(int machine, int end) const {
    return shop.has_breaks() && end >= of_machine(machine, BREAK_BEGIN);
  }
  Breaks breaks_of(int machine) const { return {shop, machine, of_machine(machine, NEXT_BREAK)}; }
  void note_breaks(int machine, Breaks breaks) {
    of_machine(machine, NEXT_BREAK) = breaks.index(shop);
    of_machine(machine, BREAK_BEGIN) = breaks.next_begin();
  }

  const Shop& shop;
  StridedWords<STRIDE> strands, machines, workers;
  int all_moved = 0;
};

// What a whole chromosome costs a search. One thread decodes it, in words of its own.
inline int64 cost_of_chromosome(const Shop& shop, const Search& search, const int* genes,
                                Words words) {
  Floor<TALLIES> floor(shop, words);
  floor.clear();
  for (int row = 0; row < shop.operation_count; ++row) floor.place(genes[row]);
  return cost_of(shop, floor, search);
}
