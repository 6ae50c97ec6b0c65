// A first schedule for a large shop, in O(N log N): dispatching forwards and backwards.
//
// Each machine has a queue. Whenever it is free, it takes the waiting job of highest priority. Then
// the shop is mirrored, and what ended last goes first; and so on. Each pass shows the next how
// long the way on from every operation really is. The passes know no extension, and the mirror no
// setups.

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
        heaps(shop.job_count, scratch),
        priority(scratch.take(shop.operation_count)),
        gene_of(scratch.take_filled(shop.operation_count, NO_GENE)),
        rows(scratch.take(shop.operation_count)),
        operation_of(scratch.take(shop.job_count)),
        is_running(scratch.take(shop.job_count)),
        queue(scratch.take(shop.machine_count)),
        is_busy(scratch.take(shop.machine_count)),
        setup_row(scratch.take(shop.machine_count)),
        backlog(scratch.take(shop.machine_count)),
        touched(scratch.take(2 * shop.job_count)),
        passed_over(scratch.take(SETUP_CANDIDATES)) {
    for (int job = 0; job < shop.job_count; ++job) prioritise_by_work_left(job, task);
  }

  // One pass. It leaves each operation's end as its priority. Returns the makespan.
  int dispatch(bool mirrored) {
    begin(mirrored);
    while (events != EMPTY) {
      now = heaps.key(events);
      int count = 0;
      while (events != EMPTY && heaps.key(events) == now) {
        const int job = heaps.pop(events);
        if (is_running[job]) touched[count++] = finish(job);
        if (is_open(job)) touched[count++] = enqueue(job);
      }
      for (int index = 0; index < count; ++index)
        if (!is_busy[touched[index]] && queue[touched[index]] != EMPTY) start_next(touched[index]);
    }
    return now;
  }

  int gene_in(int row) const { return rows[row]; }

 private:
  void prioritise_by_work_left(int job, const Task& task) {
    static_assert(FULL_WEIGHT == 1 << 4);  // a shift rounds a due date before 0 down too
    const int64 slack = int64{shop.jobs[job].due} * task.urgency >> 4;
    int64 work_left = 0;
    for (int index = shop.last_operation(job); index >= shop.first_operation(job);
         index = Shop::predecessor(index)) {
      const int time = shop.shortest_time(index);
      work_left += time;
      priority[index] = work_left - draw(task.key, index, time + 1u) - slack;
    }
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
    for (int job = 0; job < shop.job_count; ++job) {
      operation_of[job] = is_mirrored ? shop.last_operation(job) : shop.first_operation(job);
      is_running[job] = false;
      heaps.push(events, job, is_mirrored ? 0 : shop.jobs[job].release);
    }
  }

  const Option& option_of(int job) const { return shop.options[gene_of[operation_of[job]]]; }

  bool is_open(int job) const {
    const int operation = operation_of[job];
    return shop.first_operation(job) <= operation && operation <= shop.last_operation(job);
  }

  // Returns the machine that it leaves.
  int finish(int job) {
    const int machine = option_of(job).machine, operation = operation_of[job];
    is_busy[machine] = is_running[job] = false;
    operation_of[job] = is_mirrored ? Shop::predecessor(operation) : Shop::successor(operation);
    return machine;
  }

  // The first pass chooses the machines, and the others keep them. Returns the machine.
  int enqueue(int job) {
    const int operation = operation_of[job];
    if (gene_of[operation] == NO_GENE) gene_of[operation] = best_option(shop.operations[operation]);
    const Option option = option_of(job);
    backlog[option.machine] = int64{max(backlog[option.machine], now)} + option.time;
    heaps.push(queue[option.machine], job, -int64{priority[operation]});
    return option.machine;
  }

  int best_option(Operation operation) const {
    int chosen = 0;
    int64 lowest = MOST<int64>;
    for (int choice = 0; choice < operation.option_count; ++choice) {
      const Option option = shop.options[operation.first_option + choice];
      const int64 score = max(backlog[option.machine], now) + waste_weight * option.time;
      if (score < lowest) chosen = choice, lowest = score;
    }
    return operation.first_option + chosen;
  }

  void start_next(int machine) {
    const int job = take_job(machine), operation = operation_of[job];
    const int64 free = max(now, is_mirrored ? 0 : shop.machines[machine].ready);
    priority[operation] = free + setup_for(job, machine) + option_of(job).time;
    rows[started++] = gene_of[operation];
    is_busy[machine] = is_running[job] = true;
    setup_row[machine] = option_of(job).row;
    heaps.push(events, job, priority[operation]);
  }

  int setup_for(int job, int machine) const {
    return is_mirrored ? 0 : shop.setup_after(setup_row[machine], option_of(job));
  }

  int take_job(int machine) {
    int &waiting = queue[machine], chosen = waiting, shortest = MOST<int>, count = 0;
    while (waiting != EMPTY && count < SETUP_CANDIDATES && shortest > 0) {
      const int job = passed_over[count++] = heaps.pop(waiting), setup = setup_for(job, machine);
      if (setup < shortest) chosen = job, shortest = setup;
    }
    for (int index = 0; index < count; ++index)
      if (const int job = passed_over[index]; job != chosen)
        heaps.push(waiting, job, heaps.key(job));
    return chosen;
  }

  const Shop& shop;
  const int64 waste_weight;
  Heaps heaps;
  Words priority, gene_of;          // by operation
  Words rows;                       // the genes, as they were started
  Words operation_of, is_running;   // by job: the one that it waits for or runs
  Words queue, is_busy, setup_row;  // by machine
  Words backlog;                    // when a machine would be done with all that it was given
  Words touched, passed_over;       // lists of machines, and of jobs
  bool is_mirrored = false;
  int events = EMPTY;  // a heap of the jobs that are yet to come, or running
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
