// What annealing and descent do every few moves: time the schedule, sort its rows, and list its
// critical operations.
#pragma once

#include "search/loading.h"
#include "search/paths.h"
#include "search/sorting.h"

// A job whose earlier end may lower the cost gets a tail that reaches to the makespan, so that its
// paths count as longest too.
inline void lengthen_costly_jobs(const Shop& shop, const Graph& graph, const Timetable& timetable,
                                 const Search& search) {
  const bool any_late = weighs(search, 1 << TOTAL_TARDINESS | 1 << LATE_JOBS);
  const bool weighted = weighs(search, 1 << WEIGHTED_TARDINESS);
  const bool every_job = weighs(search, 1 << TOTAL_FLOW_TIME);
  const int64 worst =
      weighs(search, 1 << MAX_TARDINESS) ? measure(shop, timetable, MAX_TARDINESS) : 0;
  for (int strand : share(shop.strand_count)) {
    const int job = shop.job_of(strand), end = completion(shop, timetable, job);
    const int64 late_by = tardiness(end, shop.jobs[job].due);
    const bool counts = any_late | (weighted & (shop.jobs[job].weight > 0)) | (late_by == worst);
    const bool is_costly = every_job | (counts & (late_by > 0));
    const int behind = graph.place(job_successor(last_node(shop, strand)));
    Time& rest = FEATURES.graphs ? graph.rests[strand] : graph.tail[behind];
    rest = where(is_costly, max(timetable.last_end() - end, 0), 0);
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

// Likewise of the busiest workers.
inline void lengthen_busiest_workers(const Shop& shop, const Graph& graph,
                                     const Timetable& timetable) {
  const int64 highest = measure(shop, timetable, MAX_WORKER_LOAD);
  sync();
  for (int worker : share(shop.worker_count)) {
    if (int64{timetable.worker_load(worker)} + shop.workers[worker].past_load != highest) continue;
    for (int node = graph.posts[spare_post(worker)].behind; node != NO_NODE;
         node = graph.posts[node].behind)
      graph.tail[graph.place(node)] = timetable.last_end() - graph.start_of(node);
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
  sort_rows(shop, graph, search.sort_point, timetable.last_end());
  if (search.focus == 0) return 0;

  lengthen_costly_jobs(shop, graph, timetable, search);
  update_tails(shop, graph, rows - 1);
  if (weighs(search, 1 << MAX_WORKLOAD)) lengthen_busiest_machines(shop, graph, timetable);
  if (shop.has_workers() && weighs(search, 1 << MAX_WORKER_LOAD))
    lengthen_busiest_workers(shop, graph, timetable);
  return list_critical(shop, graph, timetable.last_end());
}
