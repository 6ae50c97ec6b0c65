// Simulated annealing that costs `LANES` neighbours at a time, exactly, and so serves any measure.
//
// Each lane draws a move. The winner is the lane with the least `cost - temperature * exponential`,
// if that is no more than the present cost. Draws are keyed by step and lane, and ties go to the
// lower lane, so every device takes the same path.

#include "core/cooling.h"
#include "search/neighbours.h"
#include "search/survey.h"

constexpr int NO_LANE = LANES;

// One of the first `count` lanes, or `NO_LANE`.
inline int winning_lane(const Proposals& proposals, const ByLane<int64>& costs, int count,
                        int64 cost, uint64 temperature, const int* exponentials) {
  int64 lowest = cost + 1;
  int winner = NO_LANE;
  for (int lane : share(count)) {
    const int64 score = costs[lane] - allowance(temperature, exponentials, proposals.luck[lane]);
    const bool wins = (score < lowest) & (proposals.moved[lane] != NO_NODE);
    lowest = where(wins, score, lowest), winner = where(wins, lane, winner);
  }
  return least(lowest == least(lowest) ? winner : NO_LANE);
}

struct Annealing {
  Annealing(Sizes sizes, Arena& arena)
      : graph(sizes, arena, LANES, Clocks::cells(sizes)), clocks(sizes, arena, graph) {}

  void advance(const Shop& shop, const Searching& searching, Search& search, int* chromosome) {
    int step = search.step;
    int critical_count = search.critical_count, moves_since_survey = search.moves_since_survey;
    int64 cost = search.cost, best_cost = search.best_cost;
    if (!search.is_loaded) {
      load(shop, graph, chromosome);
      update_ends(shop, graph, 0);
      cost = best_cost = cost_of(shop, Timetable(shop, graph), search);
      moves_since_survey = search.moves_per_survey;
    }

    const int pause = min(step + searching.slice_steps, int64{search.steps});
    while (step < pause && best_cost > search.bound) {
      if (moves_since_survey == search.moves_per_survey)
        critical_count = survey(shop, graph, search), moves_since_survey = 0;
      const Proposals proposals(shop, graph, {search.focus, critical_count}, search.key, step);
      const ByLane<int64> costs =
          cost_of(shop, Neighbours(shop, graph, clocks, proposals, search), search);

      const int paid_lanes = min(LANES, search.steps - step);
      const int lane = winning_lane(proposals, costs, paid_lanes, cost,
                                    temperature_at(search, step), searching.exponentials);
      step += paid_lanes;
      if (lane == NO_LANE) continue;
      make_move<false>(shop, graph, proposals.moved.of(lane), proposals.gene.of(lane),
                       proposals.row.of(lane));
      ++moves_since_survey;
      cost = costs.of(lane);
      if (cost < best_cost) best_cost = cost, save(shop, graph, chromosome);
    }

    sync();  // a precaution: all have read the record
    if (!is_leader()) return;
    if (best_cost <= search.bound) search.steps = step;
    search.step = step, search.cost = cost, search.best_cost = best_cost;
    search.critical_count = critical_count, search.moves_since_survey = moves_since_survey;
    search.is_loaded = true;
  }

  Graph graph;
  Clocks clocks;
};

SEARCH(Annealing)
