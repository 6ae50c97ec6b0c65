// The longest paths of the graph: every operation's end and tail.
//
// A team takes as many rows at a time as it has members. Few of those wait for each other, so it
// times them all again and again until none changes. A team of one is done the first time.
#pragma once

#include "core/measures.h"
#include "search/graph.h"

// A member's own times, and what they should be by those of the others.
struct Settling {
  int first, second;

  bool operator!=(Settling other) const {
    return (first != other.first) | (FEATURES.workers && second != other.second);
  }
};

// Has each member `write` its `formula()`, until those hold for all at once. It starts from the
// values that are `there`.
template <class Formula, class Write>
void settle(Settling there, bool is_own, Formula formula, Write write) {
  if (MEMBERS == 1) return write(formula());
  for (Settling next; anyone((next = formula()) != there); there = next) {
    sync();
    if (is_own) write(next);
    sync();
  }
}

// Of the first node of a strand: what the spare one before it stands for.
inline int joined_end(const Shop& shop, const Graph& graph, int index) {
  const Node& node = graph.nodes[index];
  int arrived = shop.ties_of(node.gene).arrival;
  for (const Arc& arc : shop.joins(node.strand))
    arrived = max(arrived, arrival_by_arc(shop, graph, node_of(arc), node.machine));
  return max(arrived - graph.lag(index), shop.strands[node.strand].release);
}

// Of the last node of a strand, likewise.
inline int forked_tail(const Shop& shop, const Graph& graph, int node) {
  int tail = graph.rests[graph.nodes[node].strand];
  for (const Arc& arc : shop.forks(graph.nodes[node].strand)) {
    const int next = node_of(arc);
    const int travel = travel_between(shop, graph.machine(node), graph.machine(next));
    tail = max(tail, travel + attached_part(shop, graph.setup(next)) + graph.tail_of(next));
  }
  return tail;
}

// Times the schedule from a row on.
inline void update_ends(const Shop& shop, const Graph& graph, int first_row) {
  const int rows = shop.operation_count;
  for (int turn = first_row; turn < rows; turn += MEMBERS) {
    const bool has_row = MEMBERS == 1 || turn + member() < rows;
    const int index = graph.order[has_row ? turn + member() : turn];
    const Node node = graph.nodes[index];
    const Work<int> work = duration_of(shop, graph, node);
    const Post post = shop.has_workers() ? graph.posts[index] : Post{};
    const bool joins = FEATURES.graphs && !graph.is_real(job_predecessor(index));
    Time &job_left = graph.end[graph.place(job_predecessor(index))], &end = graph.end[node.place];
    const Time& machine_ready = graph.end[node.place - 1];
    const int lag = graph.lag(index);
    int time = 0, left = 0;
    const auto formula = [&] {
      left = joins ? joined_end(shop, graph, index) : job_left;
      const int arrived = arrival(left, lag);
      const int ready = shop.has_workers() ? max(int{machine_ready}, int{graph.let_go[post.before]})
                                           : machine_ready;
      const Times<int> times =
          times_on(shop, node.machine, shop.ties_of(node.gene), arrived, ready, work);
      time = times.end - start_after(shop, arrived, ready, work.setup);
      return Settling{times.end, shop.has_workers() ? let_go(post.attendance, times) : 0};
    };
    settle({end, shop.has_workers() ? graph.let_go[index] : 0}, has_row, formula,
           [&](Settling times) {
             end = times.first;
             if (shop.has_workers()) graph.let_go[index] = times.second;
           });
    if (joins && has_row) job_left = left;
    if (HAS_OWN_TIMES && has_row) graph.timed[index] = {Time(work.setup), Time(time)};
  }
  if (HAS_OWN_TIMES || FEATURES.graphs) sync();
}

// Finds the tails from a row back.
inline void update_tails(const Shop& shop, const Graph& graph, int last_row) {
  for (int turn = last_row; turn >= 0; turn -= MEMBERS) {
    const bool has_row = MEMBERS == 1 || turn - member() >= 0;
    const int node = graph.order[has_row ? turn - member() : turn];
    const int place = graph.place(node), time = graph.time(node);
    const int lead = graph.lead(shop, job_successor(node));
    const int next_setup = graph.setup(graph.node_at[place + 1]);
    const bool forks = FEATURES.graphs && !graph.is_real(job_successor(node));
    const int held = shop.has_workers() ? graph.held(node) : 0;
    Time &by_job = graph.tail[graph.place(job_successor(node))], &tail = graph.tail[place];
    const Time& by_machine = graph.tail[place + 1];
    int rest = 0;
    const auto formula = [&] {
      rest = forks ? forked_tail(shop, graph, node) : by_job;
      const int longest = time + tail_after<int>(lead + rest, next_setup, by_machine);
      return Settling{shop.has_workers() ? max(longest, held + graph.worker_tail(node)) : longest,
                      0};
    };
    settle({tail, 0}, has_row, formula, [&](Settling longest) { tail = longest.first; });
    if (forks && has_row) by_job = rest;
  }
}

// A graph whose ends are up to date, as `measure` sees it.
class Timetable {
 public:
  using Fold = Together;

  Timetable(const Shop& shop, const Graph& graph)
      : shop(shop), graph(graph), latest(Together::largest(shop.strand_count, [&](int strand) {
          return end_of_strand(strand);
        })) {}

  int last_end() const { return latest; }
  int end_of_strand(int strand) const {
    const int last = last_node(shop, strand);
    return graph.end_of(last) + FEATURES.waits * graph.lag(job_successor(last));
  }

  int load(int machine) const { return work_on(machine).time; }
  int setup_time(int machine) const { return work_on(machine).setup; }
  int worker_load(int worker) const {
    int load = 0;
    for (int node = graph.posts[spare_post(worker)].behind; node != NO_NODE;
         node = graph.posts[node].behind)
      load += worked(graph.posts[node].attendance, duration_of(shop, graph, graph.nodes[node]));
    return load;
  }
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
