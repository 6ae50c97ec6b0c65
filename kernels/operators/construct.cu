// First chromosomes: at random, by a dispatching rule, or greedily.

#include "core/floor.h"
#include "core/staying.h"
#include "operators/breeding.h"
#include "operators/heaps.h"
#include "operators/next_operations.h"

// Noise is in proportion to the time. This stands in for a time of zero.
constexpr int ZERO_TIME_NOISE = 8;
// Each greedy chromosome draws its own weights from these ranges.
constexpr int LEAST_WASTE_WEIGHT = 20, WASTE_WEIGHTS = 44;
constexpr int LEAST_WORK_LEFT_WEIGHT = 2, WORK_LEFT_WEIGHTS = 10;
// The counters of those draws. Rows take the counters from 0.
constexpr int WASTE_DRAW = -1, WORK_LEFT_DRAW = -2;

// Every interleaving of the jobs is equally likely, and so is every machine.
OPERATOR(at_random) {
  const Shop& shop = order.shop;
  int* const genes = order.target;
  for (int row = 0; row < order.rows; ++row) {  // shuffle the job numbers as they come in
    genes[row] = shop.operations[row].job;
    swap(genes[row], genes[draw(order.task.key, 2 * row, row + 1)]);
  }
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < order.rows; ++row) {
    const Operation operation = shop.operations[next_operations.advance(genes[row])];
    genes[row] = operation.first_option + draw(order.task.key, 2 * row + 1, operation.option_count);
  }
}

// With a `noise` of 1, each end is blurred by up to the operation's time.
inline int first_to_end(const Shop& shop, const Floor<NEXT_OPERATIONS>& floor, Operation operation,
                        int noise, uint64 key) {
  int chosen = 0;
  int64 earliest = MOST<int64>;
  for (int choice = 0; choice < operation.option_count; ++choice) {
    const int gene = operation.first_option + choice;
    const Option option = shop.options[gene];
    const int64 blur = int64{noise} * draw(key, gene, option.time + 1u);
    const int64 end = floor.placing_of(option).times.end + blur;
    if (end < earliest) chosen = gene, earliest = end;
  }
  return chosen;
}

// Of the jobs' next operations, takes the one whose shortest time times `rule` is least, on the
// machine where it ends first.
OPERATOR(by_rule) {
  const Shop& shop = order.shop;
  Floor<NEXT_OPERATIONS> floor(shop, scratch);
  Heaps heaps(shop.job_count, scratch);
  floor.clear();
  int waiting = EMPTY;
  const auto enqueue = [&](int job) {
    heaps.push(waiting, job, order.task.rule * shop.shortest_time(floor.next_operation(job)));
  };
  for (int job = 0; job < shop.job_count; ++job) enqueue(job);

  for (int row = 0; row < order.rows; ++row) {
    const int job = heaps.pop(waiting);
    const Operation operation = shop.operations[floor.next_operation(job)];
    floor.advance(job);
    if (floor.is_open(job)) enqueue(job);
    const uint64 key = derive(order.task.key, row);
    floor.place(order.target[row] = first_to_end(shop, floor, operation, order.task.noise, key));
  }
}

// For each option, the time that it costs its job over the operation's best.
inline void find_regrets(const Shop& shop, Words regrets) {
  const auto regret_of = [&](int gene) { return regrets[gene]; };
  for (int index = shop.operation_count - 1; index >= 0; --index) {
    const Operation operation = shop.operations[index];
    const bool can_stay = shop.has_setups() && index != shop.last_operation(operation.job);
    const int stop = operation.first_option + operation.option_count;
    int64 lowest = MOST<int64>;
    for (int gene = operation.first_option; gene < stop; ++gene) {
      const Option option = shop.options[gene];
      regrets[gene] = option.time;
      if (can_stay)
        regrets[gene] -= saved_by_staying(shop, option, Shop::successor(index), regret_of);
      lowest = min(lowest, int64{regrets[gene]});
    }
    for (int gene = operation.first_option; gene < stop; ++gene) regrets[gene] -= lowest;
  }
}

// The option of least score so far.
struct Offer {
  int gene = 0;
  int64 score = MOST<int64>;

  // Chance only adds to a score, so it is drawn only for one that could win.
  void consider(int other, int64 other_score, int time, int64 noise, uint64 key) {
    if (other_score >= score) return;
    other_score += noise * draw(key, other, time ? time + 1u : ZERO_TIME_NOISE);
    if (other_score < score) gene = other, score = other_score;
  }
};

// Always takes the option that starts early, wastes little time, and serves a pressed job. The task
// has the weights of chance (`noise`) and of due dates (`urgency`).
OPERATOR(greedily) {
  const Shop& shop = order.shop;
  const Task& task = order.task;
  Floor<NEXT_OPERATIONS> floor(shop, scratch);
  const Words work_left = scratch.take_filled(shop.job_count, 0), regrets = scratch;
  floor.clear();
  for (int operation = 0; operation < order.rows; ++operation)
    work_left[shop.operations[operation].job] += int64{shop.shortest_time(operation)};
  find_regrets(shop, regrets);
  const int64 waste_weight = LEAST_WASTE_WEIGHT + draw(task.key, WASTE_DRAW, WASTE_WEIGHTS);
  const int64 work_left_weight =
      LEAST_WORK_LEFT_WEIGHT + draw(task.key, WORK_LEFT_DRAW, WORK_LEFT_WEIGHTS);

  for (int row = 0; row < order.rows; ++row) {
    const uint64 key = derive(task.key, row);
    Offer best;
    for (int job = 0; job < shop.job_count; ++job) {
      if (!floor.is_open(job)) continue;
      const int64 slack =
          int64{task.urgency} * shop.jobs[job].due - work_left_weight * work_left[job];
      const Operation operation = shop.operations[floor.next_operation(job)];
      for (int choice = 0; choice < operation.option_count; ++choice) {
        const int gene = operation.first_option + choice;
        const auto [times, work] = floor.placing_of(shop.options[gene]);
        const int64 start = times.end - work.time;  // a pause counts as a later start
        const int64 waste = int64{regrets[gene]} + work.setup;
        const int64 score = FULL_WEIGHT * start + waste_weight * waste + slack;
        best.consider(gene, score, shop.options[gene].time, task.noise, key);
      }
    }
    const int job = shop.options[best.gene].job;
    work_left[job] -= int64{shop.shortest_time(floor.next_operation(job))};
    floor.advance(job);
    floor.place(order.target[row] = best.gene);
  }
}
