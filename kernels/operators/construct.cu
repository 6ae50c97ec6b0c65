// First chromosomes: at random, by a dispatching rule, or greedily.

#include "core/floor.h"
#include "core/staying.h"
#include "operators/breeding.h"
#include "operators/heaps.h"
#include "operators/next_operations.h"
#include "operators/precedence.h"

// Noise is in proportion to the time. This stands in for a time of zero.
constexpr int ZERO_TIME_NOISE = 8;
// Each greedy chromosome draws its own weights from these ranges.
constexpr int LEAST_WASTE_WEIGHT = 20, WASTE_WEIGHTS = 44;
constexpr int LEAST_WORK_LEFT_WEIGHT = 2, WORK_LEFT_WEIGHTS = 10;
// The counters of those draws. Rows take the counters from 0.
constexpr int WASTE_DRAW = -1, WORK_LEFT_DRAW = -2;

// Every interleaving of the strands is equally likely, and so is every option.
OPERATOR(at_random) {
  const Shop& shop = order.shop;
  int* const genes = order.target;
  for (int row = 0; row < order.rows; ++row) {  // shuffle the strands as they come in
    genes[row] = shop.operations[row].strand;
    swap(genes[row], genes[draw(order.task.key, 2 * row, row + 1)]);
  }
  const Words all_scratch = scratch;
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < order.rows; ++row) {
    const Operation operation = shop.operations[next_operations.advance(genes[row])];
    genes[row] = operation.first_option + draw(order.task.key, 2 * row + 1, operation.option_count);
  }
  restore_precedence(shop, genes, all_scratch);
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
    const int64 end = floor.placing_of(gene).times.end + blur;
    if (end < earliest) chosen = gene, earliest = end;
  }
  return chosen;
}

// Of the strands' next operations, takes the one whose shortest time times `rule` is least, on the
// machine where it ends first.
OPERATOR(by_rule) {
  const Shop& shop = order.shop;
  Floor<NEXT_OPERATIONS> floor(shop, scratch);
  Heaps heaps(shop.strand_count, scratch);
  floor.clear();
  int waiting = EMPTY;
  const auto enqueue = [&](int strand) {
    if (floor.is_blocked(strand)) return;
    const int operation = floor.next_operation(strand);
    heaps.push(waiting, strand, order.task.rule * shop.shortest_time(operation));
  };
  for (int strand = 0; strand < shop.strand_count; ++strand) enqueue(strand);

  for (int row = 0; row < order.rows; ++row) {
    const int strand = heaps.pop(waiting);
    const Operation operation = shop.operations[floor.next_operation(strand)];
    floor.advance(strand);
    if (floor.is_open(strand))
      enqueue(strand);
    else
      for (const Arc& arc : shop.forks(strand)) enqueue(arc.strand);
    const uint64 key = derive(order.task.key, row);
    floor.place(order.target[row] = first_to_end(shop, floor, operation, order.task.noise, key));
  }
}

// For each option, the time that it costs its job over the operation's best.
inline void find_regrets(const Shop& shop, Words regrets) {
  const auto regret_of = [&](int gene) { return regrets[gene]; };
  for (int index = shop.operation_count - 1; index >= 0; --index) {
    const Operation operation = shop.operations[index];
    const bool can_stay = shop.has_setups() && index != shop.last_operation(operation.strand);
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

// For each strand, the longest path of shortest times and waits from its start.
inline void find_work_left(const Shop& shop, Words work_left) {
  for (int rank = shop.strand_count - 1; rank >= 0; --rank) {
    const int strand = shop.strands[rank].in_order;
    int64 work = 0;
    for (const Arc& arc : shop.forks(strand)) work = max(work, int64{work_left[arc.strand]});
    for (int index = shop.first_operation(strand); index <= shop.last_operation(strand); ++index)
      work += shop.shortest_stay(index);
    work_left[strand] = work;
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
  const Words work_left = scratch.take(shop.strand_count), regrets = scratch;
  floor.clear();
  find_work_left(shop, work_left);
  find_regrets(shop, regrets);
  const int64 waste_weight = LEAST_WASTE_WEIGHT + draw(task.key, WASTE_DRAW, WASTE_WEIGHTS);
  const int64 work_left_weight =
      LEAST_WORK_LEFT_WEIGHT + draw(task.key, WORK_LEFT_DRAW, WORK_LEFT_WEIGHTS);

  for (int row = 0; row < order.rows; ++row) {
    const uint64 key = derive(task.key, row);
    Offer best;
    for (int strand = 0; strand < shop.strand_count; ++strand) {
      if (!floor.is_open(strand) || floor.is_blocked(strand)) continue;
      const int due = shop.jobs[shop.job_of(strand)].due;
      const int64 slack = int64{task.urgency} * due - work_left_weight * work_left[strand];
      const Operation operation = shop.operations[floor.next_operation(strand)];
      for (int rank = 0; rank < shop.tried_options(operation); ++rank) {
        const int gene = shop.tried_gene(operation, rank);
        const auto [times, work] = floor.placing_of(gene);
        const int64 start = times.end - work.time;  // a pause counts as a later start
        const int64 waste = int64{regrets[gene]} + work.setup;
        const int64 score = FULL_WEIGHT * start + waste_weight * waste + slack;
        best.consider(gene, score, shop.options[gene].time, task.noise, key);
      }
    }
    const int strand = shop.options[best.gene].strand;
    work_left[strand] -= shop.shortest_stay(floor.next_operation(strand));
    floor.advance(strand);
    floor.place(order.target[row] = best.gene);
  }
}
