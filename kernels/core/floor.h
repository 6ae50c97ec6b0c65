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

// The words of a job lie together, and those of a machine, so that a floor is just two pointers.
// `Sizes.floor_words` in gpu_fjsp/routines/packing.py counts them for the host.
template <int KEEPS, int STRIDE = MEMBERS>
class Floor {
  enum {
    JOB_READY,
    NEXT_OPERATION,
    LAST_MACHINE = NEXT_OPERATION + bool(KEEPS & NEXT_OPERATIONS),
    JOB_WORDS = LAST_MACHINE + FEATURES.transport,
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

 public:
  using Fold = Alone;

  static int word_count(Sizes sizes) {
    return JOB_WORDS * sizes.jobs + MACHINE_WORDS * sizes.machines;
  }

  Floor(const Shop& shop, StridedWords<STRIDE>& scratch)
      : shop(shop),
        jobs(scratch.take(JOB_WORDS * shop.job_count)),
        machines(scratch.take(MACHINE_WORDS * shop.machine_count)) {}

  void clear() {
    for (int job = 0; job < shop.job_count; ++job) {
      of_job(job, JOB_READY) = shop.jobs[job].release;
      if (KEEPS & NEXT_OPERATIONS) of_job(job, NEXT_OPERATION) = shop.first_operation(job);
      if (FEATURES.transport) of_job(job, LAST_MACHINE) = shop.jobs[job].origin;
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      const Machine& record = shop.machines[machine];
      of_machine(machine, MACHINE_READY) = record.ready;
      if (FEATURES.setups) of_machine(machine, SETUP_ROW) = record.start_row;
      if (FEATURES.learning) of_machine(machine, POSITION) = record.past_count + 1;
      if (FEATURES.breaks) note_breaks(machine, Breaks(shop, machine, record.first_break));
      if (KEEPS & TALLIES) of_machine(machine, LOAD) = of_machine(machine, SETUP_TIME) = 0;
    }
    clear_totals();
  }

  void clear_totals() { all_moved = 0; }

  // The times of an option, if it came next.
  Placing placing_of(const Option& option) const {
    const uint32 job = option.job, machine = option.machine;
    const int setup =
        FEATURES.setups ? shop.setup_after(of_machine(machine, SETUP_ROW), option) : 0;
    const int position = FEATURES.learning ? of_machine(machine, POSITION) : 0;
    const Work<int> work = duration(shop, {setup, option.time}, position);
    const int travel = shop.has_transport() ? shop.travel(of_job(job, LAST_MACHINE), machine) : 0;
    const int arrived = arrival(of_job(job, JOB_READY), travel);
    const int ready = of_machine(machine, MACHINE_READY);

    const Times<int> times = times_after(shop, arrived, ready, work);
    if (!reaches_break(machine, times.end)) return {times, work};
    return {times_after(shop, arrived, ready, work, breaks_of(machine)), work};
  }

  Placing place(uint32 gene) {
    const Option option = shop.options[gene];
    const uint32 job = option.job, machine = option.machine;
    const Placing placing = placing_of(option);
    of_job(job, JOB_READY) = of_machine(machine, MACHINE_READY) = placing.times.end;
    if (FEATURES.setups) of_machine(machine, SETUP_ROW) = option.row;
    if (shop.has_learning()) ++of_machine(machine, POSITION);
    if (shop.has_transport()) of_job(job, LAST_MACHINE) = machine;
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

  // With `NEXT_OPERATIONS`
  int next_operation(int job) const { return of_job(job, NEXT_OPERATION); }
  bool is_open(int job) const { return next_operation(job) <= shop.last_operation(job); }
  void advance(int job) { of_job(job, NEXT_OPERATION) = Shop::successor(next_operation(job)); }

  // Whether a gene is an option of its job's next operation. If that holds for every row, no
  // operation is repeated, and so none is missing.
  bool admit(uint32 gene, uint32 option_count) {
    if (gene >= option_count) return false;
    const int job = shop.options[gene].job;
    const bool is_next = shop.option_operations[gene] == next_operation(job);
    advance(job);
    return is_next;
  }

  // For `measure`; the last three with `TALLIES`
  int last_end() const {
    return Alone::largest(shop.job_count, [&](int job) { return completion(job); });
  }
  int completion(int job) const { return of_job(job, JOB_READY); }
  int load(int machine) const { return KEEPS & TALLIES ? of_machine(machine, LOAD) : 0; }
  int setup_time(int machine) const {
    return KEEPS & TALLIES ? of_machine(machine, SETUP_TIME) : 0;
  }
  int moved() const { return all_moved; }

 private:
  int& of_job(uint32 job, int word) const { return (&jobs[job * JOB_WORDS])[word * STRIDE]; }
  int& of_machine(uint32 machine, int word) const {
    return (&machines[machine * MACHINE_WORDS])[word * STRIDE];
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
  StridedWords<STRIDE> jobs, machines;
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
