// The paths that a move changes, estimated from the present ends and tails.
//
// A move's estimate is the longest of them. It leaves out every path that touches no moved
// operation.
#pragma once

#include "search/graph.h"

// The hole that an operation leaves on its machine.
struct Gap {
  Gap(const Shop& shop, const Graph& graph, int node)
      : place(graph.place(node)),
        before(graph.node_at[place - 1]),
        behind(graph.node_at[place + 1]),
        setup(SetupTable(shop, graph, graph.machine(node)).between(before, behind)),
        start_behind(
            start_after<Sum>(shop, graph.arrival_of(behind), graph.end[place - 1], setup)) {}

  // Through the operation behind it.
  Sum path(const Graph& graph) const {
    return where<Sum>(behind == NO_NODE, 0, start_behind + graph.tail[place + 1]);
  }

  // By how much, at most, the ends behind it fall, and the tails before it.
  Sum end_gain(const Graph& graph) const {
    return graph.end[place + 1] - (start_behind + graph.time(behind));
  }
  Sum tail_gain(const Shop& shop, const Graph& graph) const {
    const Sum rest = tail_after<Sum>(graph.job_tail(shop, before), setup, graph.tail[place + 1]);
    return graph.tail[place - 1] - (graph.time(before) + rest);
  }

  int place, before, behind, setup;
  Sum start_behind;
};

// The path into a node from its job, if the node's new setup is part of it; else 0.
inline Sum path_from_job(const Shop& shop, const Graph& graph, int node, int setup, Sum tail) {
  const int attached = attached_part(shop, setup);
  return where<Sum>(attached > 0, tail + graph.arrival_of(node) + attached, 0);
}

// The places behind a gap close it. Returns the last one's end, and raises `longest` to their
// paths.
inline Sum move_up(const Shop& shop, const Graph& graph, const Gap& gap, int last, Sum& longest) {
  Sum end = graph.end[gap.place - 1];
  for (int place = gap.place + 1, setup = gap.setup; place <= last; ++place) {
    const int passed = graph.node_at[place];
    end = start_after<Sum>(shop, graph.arrival_of(passed), end, setup) + graph.time(passed);
    longest = max(longest, end + graph.job_tail(shop, passed));
    setup = graph.setup(graph.node_at[place + 1]);
  }
  return end;
}

// The places before a gap close it. Returns the first one's tail, likewise.
inline Sum move_down(const Shop& shop, const Graph& graph, const Gap& gap, int stop, Sum& longest) {
  Sum tail = graph.tail[gap.place + 1];
  for (int place = gap.place - 1, following = gap.behind, setup = gap.setup; place > stop;
       --place) {
    const int passed = graph.node_at[place];
    longest = max(longest, path_from_job(shop, graph, following, setup, tail));
    tail = graph.time(passed) + tail_after<Sum>(graph.job_tail(shop, passed), setup, tail);
    longest = max(longest, graph.arrival_of(passed) + tail);
    following = passed, setup = graph.setup(passed);
  }
  return tail;
}
