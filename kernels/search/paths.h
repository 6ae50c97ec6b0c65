// The longest paths of the graph: every operation's end and tail.
//
// A team takes as many rows at a time as it has members. Few of those wait for each other, so it
// times them all again and again until none changes. A team of one is done the first time.
#pragma once

#include "core/measures.h"
#include "search/graph.h"

// Sets each member's cell to `formula()`, until those hold for all at once.
template <class Formula>
void settle(Time& cell, bool is_own, Formula formula) {
  if (MEMBERS == 1) {
    cell = formula();
    return;
  }
  for (int value = cell, next; anyone((next = formula()) != value); value = next) {
    sync();
    if (is_own) cell = next;
    sync();
  }
}

// Times the schedule from a row on.
inline void update_ends(const Shop& shop, const Graph& graph, int first_row) {
  const int rows = shop.operation_count;
  for (int turn = first_row; turn < rows; turn += MEMBERS) {
    const bool has_row = MEMBERS == 1 || turn + member() < rows;
    const int index = graph.order[has_row ? turn + member() : turn];
    const Node node = graph.nodes[index];
    const Work<int> work = duration_of(shop, graph, node);
    const Time& job_left = graph.end[graph.place(job_predecessor(index))];
    const Time& ready = graph.end[node.place - 1];
    const int travel = graph.travel(index);
    int time = 0;
    settle(graph.end[node.place], has_row, [&] {
      const int arrived = arrival<int>(job_left, travel);
      const int end = times_on<int>(shop, node.machine, arrived, ready, work).end;
      time = end - start_after<int>(shop, arrived, ready, work.setup);
      return end;
    });
    if (HAS_OWN_TIMES && has_row) graph.timed[index] = {Time(work.setup), Time(time)};
  }
  if (HAS_OWN_TIMES) sync();
}

// Finds the tails from a row back.
inline void update_tails(const Shop& shop, const Graph& graph, int last_row) {
  for (int turn = last_row; turn >= 0; turn -= MEMBERS) {
    const bool has_row = MEMBERS == 1 || turn - member() >= 0;
    const int node = graph.order[has_row ? turn - member() : turn];
    const int place = graph.place(node), time = graph.time(node);
    const int lead = graph.lead(shop, job_successor(node));
    const int next_setup = graph.setup(graph.node_at[place + 1]);
    const Time& by_job = graph.tail[graph.place(job_successor(node))];
    const Time& by_machine = graph.tail[place + 1];
    settle(graph.tail[place], has_row,
           [&] { return time + tail_after<int>(lead + by_job, next_setup, by_machine); });
  }
}

// A graph whose ends are up to date, as `measure` sees it.
class Timetable {
 public:
  using Fold = Together;

  Timetable(const Shop& shop, const Graph& graph)
      : shop(shop),
        graph(graph),
        latest(Together::largest(shop.job_count, [&](int job) { return completion(job); })) {}

  int last_end() const { return latest; }
  int completion(int job) const { return graph.end_of(last_node(shop, job)); }

  int load(int machine) const { return work_on(machine).time; }
  int setup_time(int machine) const { return work_on(machine).setup; }
  int moved() const { return moved_operations(shop, graph); }

  static int moved_operations(const Shop& shop, const Graph& graph) {
    return Together::sum(shop.operation_count,
                         [&](int row) { return shop.is_move(graph.nodes[graph.order[row]].gene); });
  }

 private:
  Work<int> work_on(int machine) const {
    Work<int> sum{0, 0};
    for (int place = graph.first_place[machine] + 1; place < graph.first_place[machine + 1];
         ++place) {
      const Work<int> work = duration_of(shop, graph, graph.nodes[graph.node_at[place]]);
      sum.setup += work.setup, sum.time += work.time;
    }
    return sum;
  }

  const Shop& shop;
  const Graph& graph;
  const int latest;
};
