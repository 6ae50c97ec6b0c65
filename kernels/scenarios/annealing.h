// Annealing on what a schedule costs in a block of scenarios.
//
// A block is too few to choose a schedule by, and enough to tell a good move. So each round of
// steps takes another block, and the search hands on its last schedule, not its best.
#pragma once

#include "core/cooling.h"
#include "core/random.h"
#include "scenarios/floors.h"

using Costs = Lanes<int64, LANES>;

// The sum of the `count` largest. Ties go by lane.
inline int64 sum_of_worst(Costs costs, int count) {
  const ByLane<int64> by_lane(costs);
  if (count < LANES) {
    const Costs lanes = Costs::numbers() + member(), one = 1, none = 0;
    Costs worse = 0;
    for (int other = 0; other < LANES; ++other) {
      const Costs theirs = by_lane.of(other);
      worse += where((theirs > costs) | ((theirs == costs) & (lanes > other)), one, none);
    }
    costs = where(worse < count, costs, none);
  }
  const ByLane<int64> kept(costs);
  int64 sum = 0;
  for_own_lanes([&](int lane) { sum += kept[lane]; });
  return total(sum);
}

// A row goes to another place that its precedences allow, perhaps as another option.
struct Shift {
  int from, to;
  uint32 gene;
};

template <bool TALLIES>
class ScenarioAnnealing {
  enum { ROW, PLACE, KEEPS_OPTION, OPTION, OTHER_OPTION, LUCK };

 public:
  ScenarioAnnealing(const Shop& shop, const Search& search, uint32* genes, const Factors* block,
                    int worst, int* scratch)
      : shop(shop),
        search(search),
        genes(genes),
        block(block),
        worst(worst),
        floors(shop, scratch) {}

  void run(int first_step, int stop_step, const int* exponentials) {
    int64 cost = cost_after({0, 0, genes[0]});
    for (int step = first_step; step < stop_step; ++step) {
      const uint64 key = derive(search.key, step);
      const Shift shift = drawn(key);
      if (changes_schedule(shift)) {
        const int64 rise =
            allowance(temperature_at(search, step), exponentials, draw(key, LUCK, ONE));
        const int64 changed = cost_after(shift);
        if (changed > cost + rise * worst) continue;
        cost = changed;
      }
      make(shift);
    }
  }

 private:
  // Of two options, it takes the shorter.
  Shift drawn(uint64 key) const {
    const int from = draw(key, ROW, shop.operation_count);
    uint32 gene = genes[from];
    int first = from, last = from;
    while (first > 0 && !shop.precedes(genes[first - 1], gene)) --first;
    while (last + 1 < shop.operation_count && !shop.precedes(gene, genes[last + 1])) ++last;
    if (!draw(key, KEEPS_OPTION, 2)) {
      const Operation operation = shop.operation_of(gene);
      const int count = shop.tried_options(operation);
      const int one = shop.tried_gene(operation, draw(key, OPTION, count));
      const int other = shop.tried_gene(operation, draw(key, OTHER_OPTION, count));
      gene = shop.options[other].time < shop.options[one].time ? other : one;
    }
    return {from, first + draw(key, PLACE, last + 1 - first), gene};
  }

  bool changes_schedule(Shift shift) const {
    bool changes = shift.gene != genes[shift.from];
    for (int row = min(shift.from, shift.to); row <= max(shift.from, shift.to); ++row)
      changes |= row != shift.from && compete(genes[row], shift.gene);
    return changes;
  }

  bool compete(uint32 one, uint32 other) const {
    const bool share_worker =
        shop.has_workers() && shop.ties_of(one).worker == shop.ties_of(other).worker;
    return share_worker || shop.options[one].machine == shop.options[other].machine;
  }

  int64 cost_after(Shift shift) {
    floors.clear();
    for (int row = 0, source = 0; row < shop.operation_count; ++row) {
      source += source == shift.from;
      floors.place(row == shift.to ? shift.gene : genes[source], block, [](int, auto) {});
      source += row != shift.to;
    }
    ByLane<int64> costs;
    for_own_slices(
        [&](int lane) { cost_of(shop, floors.slice(lane), search).store(&costs[lane]); });
    return sum_of_worst(costs.all(), worst);
  }

  void make(Shift shift) {
    sync();
    if (is_leader()) {
      const int direction = shift.from < shift.to ? 1 : -1;
      for (int row = shift.from; row != shift.to; row += direction)
        genes[row] = genes[row + direction];
      genes[shift.to] = shift.gene;
    }
    sync();
  }

  const Shop& shop;
  const Search& search;
  uint32* genes;
  const Factors* block;
  int worst;
  Floors<TALLIES> floors;
};
