// Keeping the rows close to the order in which their operations run.
#pragma once

#include "core/by_lane.h"
#include "search/graph.h"

// Sorts a row for each lane. The sort is stable, so no operation passes one that it waits for.
// A setter's next operation may start before this one is far along, so it goes by its start.
inline void sort_some_rows(const Shop& shop, const Graph& graph, int first_row, int sort_point,
                           int makespan) {
  const int count = min(LANES, shop.operation_count - first_row);
  ByLane<Time> nodes = Lanes<Time, LANES>(NO_NODE), keys = Lanes<Time, LANES>(makespan);
  for (int lane : share(count)) {
    const int node = nodes[lane] = graph.order[first_row + lane];
    const bool has_setter = shop.has_workers() && graph.posts[node].attendance == FOR_SETUP;
    const uint32 point = has_setter ? 0 : sort_point;
    keys[lane] = graph.start_of(node) + uint64(graph.time(node)) * point / ONE;
  }
  if (is_sorted(keys)) return;
  const ByLane<Time> ranks = ranks_of(keys);
  sync();
  for (int lane : share(count)) graph.put_in_row(nodes[lane], first_row + ranks[lane]);
  sync();
}

// By the time at which `sort_point` / `ONE` of their processing is done, in overlapping stretches.
inline void sort_rows(const Shop& shop, const Graph& graph, int sort_point, int makespan) {
  for (int offset = 0; offset < LANES; offset += LANES / 2)
    for (int row = offset; row < shop.operation_count - offset; row += LANES)
      sort_some_rows(shop, graph, row, sort_point, makespan);
}
