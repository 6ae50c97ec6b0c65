// A schedule that a policy builds, one operation at each step.
#pragma once

#include "core/floor.h"

// The words of an episode lie side by side, and the whole team reads them.
using Memory = StridedWords<1>;

// Only the leader may change it. `words_of_episode` in gpu_fjsp/episodes/stepping.py counts its
// words for the host.
class Episode {
 public:
  enum { ROWS, MOVED, EARLIEST_BEGIN, COUNTERS };
  using Fold = Together;

  Episode(const Shop& shop, Memory memory)
      : shop(shop),
        counters(memory.take(COUNTERS)),
        work_left(memory.take(shop.job_count)),
        operations_left(memory.take(shop.job_count)),
        assigned(memory.take(shop.operation_count)),
        ends(memory.take(shop.operation_count)),
        floor(shop, memory),
        word_count(memory.first - counters.first) {}

  void clear() {
    floor.clear();
    counters[ROWS] = counters[MOVED] = 0;
    for (int job = 0; job < shop.job_count; ++job) work_left[job] = operations_left[job] = 0;
    for (int operation = 0; operation < shop.operation_count; ++operation) {
      count_as_left(operation, 1);
      assigned[operation] = NO_GENE;
      ends[operation] = 0;
    }
  }

  // Returns whether the action is allowed. If it is not, the episode is of no further use.
  bool append(int64 action, bool is_non_delay) {
    const int option_count = shop.record.option_count;
    if (action < 0 || action >= option_count || !floor.admit(action, option_count)) return false;
    const int gene = action, operation = shop.option_operations[gene];
    const Times<int> times = floor.place(gene).times;
    count_as_left(operation, -1);
    assigned[operation] = gene;
    ends[operation] = times.end;
    counters[ROWS] += 1;
    counters[MOVED] += shop.is_move(gene);
    return !is_non_delay || times.setup_start == counters[EARLIEST_BEGIN];
  }

  // Calls visit(gene, placing) for this member's share of the options that can come next.
  template <class Visit>
  void for_each_open_option(Visit visit) const {
    for (int strand : share(shop.strand_count)) {
      if (!floor.is_open(strand) || floor.is_blocked(strand)) continue;
      const Operation operation = shop.operations[floor.next_operation(strand)];
      const int stop = operation.first_option + operation.option_count;
      for (int gene = operation.first_option; gene < stop; ++gene)
        visit(gene, floor.placing_of(gene));
    }
  }

  // When the first of those begins, with its setup.
  int earliest_begin() const {
    int earliest = MOST<int>;
    for_each_open_option(
        [&](int, const Placing& placing) { earliest = min(earliest, placing.times.setup_start); });
    return least(earliest);
  }

  // For `measure`. A floor's own count of moves does not outlive a launch.
  int last_end() const {
    return Fold::largest(shop.strand_count, [&](int strand) { return end_of_strand(strand); });
  }
  int end_of_strand(int strand) const { return floor.end_of_strand(strand); }
  int load(int machine) const { return floor.load(machine); }
  int setup_time(int machine) const { return floor.setup_time(machine); }
  int worker_load(int worker) const { return floor.worker_load(worker); }
  int moved() const { return counters[MOVED]; }

  const Shop& shop;
  const Memory counters;
  const Memory work_left, operations_left;  // by job
  const Memory assigned, ends;              // by operation
  Floor<NEXT_OPERATIONS | TALLIES, 1> floor;
  const int word_count;

 private:
  void count_as_left(int operation, int sign) {
    const int job = shop.job_of(shop.operations[operation].strand);
    work_left[job] += sign * shop.shortest_time(operation);
    operations_left[job] += sign;
  }
};
