// Simulated annealing that costs `LANES` neighbours at a time, exactly, and so serves any measure.
//
// Each lane draws a move. The winner is the lane with the least `cost - temperature * exponential`,
// if that is no more than the present cost. Draws are keyed by step and lane, and ties go to the
// lower lane, so every device takes the same path.
//
// With workers and a `work_penalty`, the processing time that a move adds counts against it too,
// and decides between schedules of equal cost. That gives a slope to the makespan's plateaus.

#include "core/cooling.h"
#include "search/neighbours.h"
#include "search/survey.h"

constexpr int NO_LANE = LANES;

inline int added_work(const Graph& graph, const Proposals& proposals, int lane) {
  return graph.nodes[proposals.first_guest + lane].time - graph.nodes[proposals.moved[lane]].time;
}

// One of the first `count` lanes, or `NO_LANE`.
template <class Allowance>
int winning_lane(const Proposals& proposals, const ByLane<int64>& costs, int count, int64 cost,
                 Allowance allowance_of) {
  int64 lowest = cost + 1;
  int winner = NO_LANE;
  for (int lane : share(count)) {
    const int64 score = costs[lane] - allowance_of(lane);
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
    int64 cost = search.cost, best_cost = search.best_cost, work = search.work;
    const int64 penalty = shop.has_workers() ? search.work_penalty : 0;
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
      const Proposals proposals(shop, graph, focus_of(search, critical_count), search.key, step);
      const ByLane<int64> costs =
          cost_of(shop, Neighbours(shop, graph, clocks, proposals, search), search);

      const int paid_lanes = min(LANES, search.steps - step);
      const uint64 temperature = temperature_at(search, step);
      const int lane = winning_lane(proposals, costs, paid_lanes, cost, [&](int own) {
        const int64 charge = penalty ? penalty * added_work(graph, proposals, own) : 0;
        return allowance(temperature, searching.exponentials, proposals.luck[own], charge);
      });
      step += paid_lanes;
      if (lane == NO_LANE) continue;
      if (penalty)
        work += from_member(lane, added_work(graph, proposals, MEMBERS == 1 ? lane : member()));
      make_move<false>(shop, graph, proposals.moved.of(lane), proposals.gene.of(lane),
                       proposals.row.of(lane));
      ++moves_since_survey;
      cost = costs.of(lane);
      if (cost < best_cost || (cost == best_cost && work < 0))
        best_cost = cost, work = 0, save(shop, graph, chromosome);
    }

    sync();  // a precaution: all have read the record
    if (!is_leader()) return;
    if (best_cost <= search.bound) search.steps = step;
    search.step = step, search.cost = cost, search.best_cost = best_cost, search.work = work;
    search.critical_count = critical_count, search.moves_since_survey = moves_since_survey;
    search.is_loaded = true;
  }

  Graph graph;
  Clocks clocks;
};

SEARCH(Annealing)
