// A first schedule for a large shop, in O(N log N): dispatching forwards and backwards.
//
// Each machine has a queue. Whenever it is free, it takes the waiting strand of highest priority.
// Then the shop is mirrored, and what ended last goes first; and so on. Each pass shows the next
// how long the way on from every operation really is. The passes know no extension, wait or worker,
// and the mirror no setups. Only the choice of an option looks at the workers.

#include "core/timing.h"
#include "operators/breeding.h"
#include "operators/heaps.h"

constexpr int ROUND_TRIPS = 8;
// How much a slower machine's extra time counts against a shorter queue. Each task draws one.
constexpr int LEAST_WASTE_WEIGHT = 2, WASTE_WEIGHTS = 10, WASTE_DRAW = -1;
// A machine takes the one with the shortest setup among so many of the first in its queue.
constexpr int SETUP_CANDIDATES = 8;

class Dispatcher {
 public:
  Dispatcher(const Shop& shop, const Task& task, Words scratch)
      : shop(shop),
        waste_weight(LEAST_WASTE_WEIGHT + draw(task.key, WASTE_DRAW, WASTE_WEIGHTS)),
        heaps(shop.strand_count, scratch),
        priority(scratch.take(shop.operation_count)),
        gene_of(scratch.take_filled(shop.operation_count, NO_GENE)),
        rows(scratch.take(shop.operation_count)),
        operation_of(scratch.take(shop.strand_count)),
        is_running(scratch.take(shop.strand_count)),
        unmet(scratch.take(shop.strand_count)),
        queue(scratch.take(shop.machine_count)),
        is_busy(scratch.take(shop.machine_count)),
        setup_row(scratch.take(shop.machine_count)),
        backlog(scratch.take(shop.machine_count)),
        worker_backlog(scratch.take_filled(shop.worker_count, 0)),
        touched(scratch.take(2 * shop.strand_count)),
        passed_over(scratch.take(SETUP_CANDIDATES)) {
    for (int rank = shop.strand_count - 1; rank >= 0; --rank)
      prioritise_by_work_left(shop.strands[rank].in_order, task);
  }

  // One pass. It leaves each operation's end as its priority. Returns the makespan.
  int dispatch(bool mirrored) {
    begin(mirrored);
    while (events != EMPTY) {
      now = heaps.key(events);
      int count = 0;
      while (events != EMPTY && heaps.key(events) == now) {
        const int strand = heaps.pop(events);
        if (is_running[strand]) touched[count++] = finish(strand);
        if (is_open(strand))
          touched[count++] = enqueue(strand);
        else
          for (const Arc& arc : is_mirrored ? shop.joins(strand) : shop.forks(strand))
            if (--unmet[arc.strand] == 0) announce(arc.strand);
      }
      for (int index = 0; index < count; ++index)
        if (!is_busy[touched[index]] && queue[touched[index]] != EMPTY) start_next(touched[index]);
    }
    return now;
  }

  int gene_in(int row) const { return rows[row]; }

 private:
  void prioritise_by_work_left(int strand, const Task& task) {
    static_assert(FULL_WEIGHT == 1 << 4);  // a shift rounds a due date before 0 down too
    const int64 slack = int64{shop.jobs[shop.job_of(strand)].due} * task.urgency >> 4;
    const Words onward = unmet;  // no pass has used those words yet
    int64 work_left = 0;
    for (const Arc& arc : shop.forks(strand)) work_left = max(work_left, int64{onward[arc.strand]});
    for (int index = shop.last_operation(strand); index >= shop.first_operation(strand);
         index = Shop::predecessor(index)) {
      const int time = shop.shortest_time(index);
      work_left += time;
      priority[index] = work_left - draw(task.key, index, time + 1u) - slack;
    }
    onward[strand] = work_left;
  }

  void begin(bool mirrored) {
    is_mirrored = mirrored;
    events = EMPTY;
    now = started = 0;
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      queue[machine] = EMPTY;
      is_busy[machine] = false;
      setup_row[machine] = shop.machines[machine].start_row;
      backlog[machine] = shop.machines[machine].ready;
    }
    for (int strand = 0; strand < shop.strand_count; ++strand) {
      operation_of[strand] =
          is_mirrored ? shop.last_operation(strand) : shop.first_operation(strand);
      is_running[strand] = false;
      unmet[strand] = (is_mirrored ? shop.forks(strand) : shop.joins(strand)).count();
      if (unmet[strand] == 0) announce(strand);
    }
  }

  void announce(int strand) {
    heaps.push(events, strand, max(now, is_mirrored ? 0 : shop.strands[strand].release));
  }

  const Option& option_of(int strand) const { return shop.options[gene_of[operation_of[strand]]]; }

  bool is_open(int strand) const {
    const int operation = operation_of[strand];
    return shop.first_operation(strand) <= operation && operation <= shop.last_operation(strand);
  }

  // Returns the machine that it leaves.
  int finish(int strand) {
    const int machine = option_of(strand).machine, operation = operation_of[strand];
    is_busy[machine] = is_running[strand] = false;
    operation_of[strand] = is_mirrored ? Shop::predecessor(operation) : Shop::successor(operation);
    return machine;
  }

  // The first pass chooses the machines, and the others keep them. Returns the machine.
  int enqueue(int strand) {
    const int operation = operation_of[strand];
    if (gene_of[operation] == NO_GENE) gene_of[operation] = choose(shop.operations[operation]);
    const Option option = option_of(strand);
    backlog[option.machine] = int64{max(backlog[option.machine], now)} + option.time;
    heaps.push(queue[option.machine], strand, -int64{priority[operation]});
    return option.machine;
  }

  int choose(Operation operation) {
    const auto worker_free = [&](int gene) {
      const Ties& ties = shop.ties_of(gene);
      return max(ties.attendance ? worker_backlog[ties.worker] : 0, now);
    };
    int chosen = 0;
    int64 lowest = MOST<int64>;
    for (int rank = 0; rank < shop.tried_options(operation); ++rank) {
      const int gene = shop.tried_gene(operation, rank);
      const Option option = shop.options[gene];
      const int64 score =
          max(backlog[option.machine], worker_free(gene)) + waste_weight * option.time;
      if (score < lowest) chosen = gene, lowest = score;
    }
    if (const Ties& ties = shop.ties_of(chosen); ties.attendance) {
      const Work<int64> usual{shop.record.cheap_setup, shop.options[chosen].time};
      worker_backlog[ties.worker] =
          min(worker_free(chosen) + worked(ties.attendance, usual), int64{MOST<int>});
    }
    return chosen;
  }

  void start_next(int machine) {
    const int strand = take_strand(machine), operation = operation_of[strand];
    const int64 free = max(now, is_mirrored ? 0 : shop.machines[machine].ready);
    priority[operation] = free + setup_for(strand, machine) + option_of(strand).time;
    rows[started++] = gene_of[operation];
    is_busy[machine] = is_running[strand] = true;
    setup_row[machine] = option_of(strand).row;
    heaps.push(events, strand, priority[operation]);
  }

  int setup_for(int strand, int machine) const {
    return is_mirrored ? 0 : shop.setup_after(setup_row[machine], option_of(strand));
  }

  int take_strand(int machine) {
    int &waiting = queue[machine], chosen = waiting, shortest = MOST<int>, count = 0;
    while (waiting != EMPTY && count < SETUP_CANDIDATES && shortest > 0) {
      const int strand = passed_over[count++] = heaps.pop(waiting),
                setup = setup_for(strand, machine);
      if (setup < shortest) chosen = strand, shortest = setup;
    }
    for (int index = 0; index < count; ++index)
      if (const int strand = passed_over[index]; strand != chosen)
        heaps.push(waiting, strand, heaps.key(strand));
    return chosen;
  }

  const Shop& shop;
  const int64 waste_weight;
  Heaps heaps;
  Words priority, gene_of;          // by operation
  Words rows;                       // the genes, as they were started
  Words operation_of, is_running;   // by strand: the one that it waits for or runs
  Words unmet;                      // by strand: how many it still waits for
  Words queue, is_busy, setup_row;  // by machine
  Words backlog;                    // when a machine would be done with all that it was given
  Words worker_backlog;             // likewise
  Words touched, passed_over;       // lists of machines, and of strands
  bool is_mirrored = false;
  int events = EMPTY;  // a heap of the strands that are yet to come, or running
  int now = 0, started = 0;
};

// The best forward pass. Where due dates have `urgency`, only the first, which heeds them.
OPERATOR(by_dispatch) {
  Dispatcher dispatcher(order.shop, order.task, scratch);
  int64 shortest = MOST<int64>;
  for (int pass = 0; pass <= (order.task.urgency ? 0 : 2 * ROUND_TRIPS); ++pass) {
    const bool mirrored = pass % 2;
    const int makespan = dispatcher.dispatch(mirrored);
    if (mirrored || makespan >= shortest) continue;
    shortest = makespan;
    for (int row = 0; row < order.rows; ++row) order.target[row] = dispatcher.gene_in(row);
  }
}
