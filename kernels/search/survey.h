// What annealing and descent do every few moves: time the schedule, sort its rows, and list its
// critical operations.
#pragma once

#include "core/by_lane.h"
#include "search/loading.h"
#include "search/paths.h"

// Sorts a row for each lane. The sort is stable, so no operation passes one that it waits for.
inline void sort_rows(const Shop& shop, const Graph& graph, int first_row, int sort_point,
                      int makespan) {
  const int count = min(LANES, shop.operation_count - first_row);
  ByLane<Time> nodes = Lanes<Time, LANES>(NO_NODE), keys = Lanes<Time, LANES>(makespan);
  for (int lane : share(count)) {
    const int node = nodes[lane] = graph.order[first_row + lane];
    keys[lane] = graph.start_of(node) + uint64(graph.time(node)) * uint32(sort_point) / ONE;
  }
  if (is_sorted(keys)) return;
  const ByLane<Time> ranks = ranks_of(keys);
  sync();
  for (int lane : share(count)) graph.put_in_row(nodes[lane], first_row + ranks[lane]);
  sync();
}

// A job whose earlier end may lower the cost gets a tail that reaches to the makespan, so that its
// paths count as longest too.
inline void lengthen_costly_jobs(const Shop& shop, const Graph& graph, const Timetable& timetable,
                                 const Search& search) {
  const bool any_late = weighs(search, 1 << TOTAL_TARDINESS | 1 << LATE_JOBS);
  const bool weighted = weighs(search, 1 << WEIGHTED_TARDINESS);
  const bool every_job = weighs(search, 1 << TOTAL_FLOW_TIME);
  const int64 worst =
      weighs(search, 1 << MAX_TARDINESS) ? measure(shop, timetable, MAX_TARDINESS) : 0;
  for (int job : share(shop.job_count)) {
    const int completion = timetable.completion(job);
    const int64 late_by = tardiness(completion, shop.jobs[job].due);
    const bool counts = any_late | (weighted & (shop.jobs[job].weight > 0)) | (late_by == worst);
    const bool is_costly = every_job | (counts & (late_by > 0));
    const int behind = graph.place(job_successor(last_node(shop, job)));
    graph.tail[behind] = where(is_costly, timetable.last_end() - completion, 0);
  }
  sync();
}

// Makes every operation of the busiest machines critical. Their tails are of no further use.
inline void lengthen_busiest_machines(const Shop& shop, const Graph& graph,
                                      const Timetable& timetable) {
  const int64 highest = measure(shop, timetable, MAX_WORKLOAD);
  sync();
  for (int machine : share(shop.machine_count)) {
    if (int64{timetable.load(machine)} + shop.machines[machine].past_load != highest) continue;
    for (int place = graph.first_place[machine] + 1; place < graph.first_place[machine + 1];
         ++place)
      graph.tail[place] = timetable.last_end() - graph.start_of(graph.node_at[place]);
  }
  sync();
}

// The operations on a longest path. Returns their number.
inline int list_critical(const Shop& shop, const Graph& graph, int makespan) {
  int count = 0;
  for (int turn = 0; turn < shop.operation_count; turn += MEMBERS) {
    const bool has_row = MEMBERS == 1 || turn + member() < shop.operation_count;
    const int node = graph.order[has_row ? turn + member() : turn];
    const bool is_critical =
        has_row & (graph.start_of(node) + graph.tail[graph.place(node)] == makespan);
    const int entry = count_in(is_critical, count);
    if (MEMBERS == 1 || is_critical) graph.listed[entry] = node;  // a CPU would guess wrong
  }
  sync();
  return count;
}

// Returns the number of critical operations.
inline int survey(const Shop& shop, const Graph& graph, const Search& search) {
  const int rows = shop.operation_count;
  sync();  // a precaution: all have read the last times
  time_spare_places(shop, graph);
  update_ends(shop, graph, 0);
  const Timetable timetable(shop, graph);
  for (int offset = 0; offset < LANES; offset += LANES / 2)
    for (int row = offset; row < rows - offset; row += LANES)
      sort_rows(shop, graph, row, search.sort_point, timetable.last_end());
  if (search.focus == 0) return 0;

  lengthen_costly_jobs(shop, graph, timetable, search);
  update_tails(shop, graph, rows - 1);
  if (weighs(search, 1 << MAX_WORKLOAD)) lengthen_busiest_machines(shop, graph, timetable);
  return list_critical(shop, graph, timetable.last_end());
}
