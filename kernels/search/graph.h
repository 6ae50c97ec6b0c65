// A schedule as a graph of job arcs and machine arcs: what all local searches move in.
//
// An operation is found in three ways, so that no arc has to be stored:
//
// - Its *node* follows its job predecessor's. A spare node stands before and after every job.
// - Its *place* follows its machine predecessor's. A spare place, which holds `NO_NODE`, stands
//   before and after every machine's sequence.
// - Its *row* comes after the rows of both predecessors.
//
// Ends and tails go by place. A machine's spare place ends when the machine is ready. Spare nodes
// have places too, behind all others, which end at the next job's release.
#pragma once

#include "core/timing.h"
#include "search/searching.h"

constexpr int NO_NODE = 0, NO_ROW = -1;
// The neighbouring places that tabu search screens at once: a vector, or one for a GPU's thread.
constexpr int VECTOR_WIDTH = MEMBERS == 1 ? 8 : 1;
// Whether an operation may take other than its listed times.
constexpr bool HAS_OWN_TIMES = FEATURES.learning || FEATURES.breaks;

struct alignas(8) Node {
  Duration time, setup;  // as listed
  UnsignedIndex job;
  uint16 machine;
  Index place, row, gene;
  uint16 setup_class;
};

inline int node_of(int operation, int job) { return operation + job + 1; }
inline int job_predecessor(int node) { return node - 1; }
inline int job_successor(int node) { return node + 1; }
inline int last_node(const Shop& shop, int job) { return node_of(shop.last_operation(job), job); }

// The spare node before a job. That before `job_count` is the one behind the last job.
inline int spare_node(const Shop& shop, int job) {
  return job + (job < shop.job_count ? shop.first_operation(job) : shop.operation_count);
}

inline int node_count(Sizes sizes) { return sizes.operations + sizes.jobs + 1; }
// Of the machines. A vector may start at the last one.
inline int place_count(Sizes sizes) { return sizes.operations + sizes.machines + 1 + VECTOR_WIDTH; }

struct Graph {
  // A search may ask for more nodes, and may use the room of the ends and tails for other times.
  Graph(Sizes sizes, Arena& arena, int guests = 0, int other_times = 0) {
    const int places = place_count(sizes) + sizes.jobs + 1, all_nodes = node_count(sizes) + guests;
    end = arena.take<Time>(max(2 * places, other_times));
    tail = end + places;
    nodes = arena.take<Node>(1 + all_nodes) + 1;  // `NO_NODE` may be asked for its predecessor
    node_at = arena.take<Index>(place_count(sizes));
    order = arena.take<Index>(sizes.operations + 1);
    listed = arena.take<Index>(sizes.operations + 1);
    first_place = arena.take<Index>(sizes.machines + 1);
    timed = arena.take<Work<Time>>(HAS_OWN_TIMES * node_count(sizes));
    travels = arena.take<Time>(FEATURES.transport * all_nodes);
  }

  // By node
  Node* nodes;
  Work<Time>* timed;  // after learning, and with any wait for breaks
  Time* travels;      // from its job predecessor
  // By place
  Time* end;
  Time* tail;  // the longest path from its start to the end of the schedule
  Index* node_at;
  // By row, and by machine
  Index* order;
  Index* first_place;  // the spare one before its sequence
  // Room for a list of nodes
  Index* listed;

  bool is_real(int node) const { return nodes[node].row != NO_ROW; }
  int place(int node) const { return nodes[node].place; }
  int row(int node) const { return nodes[node].row; }
  int machine(int node) const { return nodes[node].machine; }
  int machine_predecessor(int node) const { return node_at[place(node) - 1]; }
  int machine_successor(int node) const { return node_at[place(node) + 1]; }
  int places_on(int machine) const { return first_place[machine + 1] - first_place[machine]; }

  // As last timed
  int time(int node) const { return HAS_OWN_TIMES ? timed[node].time : nodes[node].time; }
  int setup(int node) const {
    return !FEATURES.setups ? 0 : HAS_OWN_TIMES ? timed[node].setup : nodes[node].setup;
  }
  int travel(int node) const { return FEATURES.transport ? travels[node] : 0; }
  int end_of(int node) const { return end[place(node)]; }
  int start_of(int node) const { return end_of(node) - time(node); }
  int arrival_of(int node) const { return arrival(end_of(job_predecessor(node)), travel(node)); }

  // From the end of its job predecessor to its start, at the least.
  int lead(const Shop& shop, int node) const {
    return arrival(attached_part(shop, setup(node)), travel(node));
  }

  // The longest path from its end that leaves by its job.
  int job_tail(const Shop& shop, int node) const {
    return lead(shop, job_successor(node)) + tail[place(job_successor(node))];
  }

  void put_in_row(int node, int row) const { order[row] = node, nodes[node].row = row; }
  void put_in_place(int node, int place) const { node_at[place] = node, nodes[node].place = place; }
};

inline Operation operation_at(const Shop& shop, const Graph& graph, int node) {
  return shop.operations[node - graph.nodes[node].job - 1];
}

// One machine's setups, between nodes.
class SetupTable {
 public:
  SetupTable(const Shop& shop, const Graph& graph, int machine)
      : cells(shop.setups + (FEATURES.setups ? shop.machines[machine].first_setup : 0)),
        nodes(graph.nodes),
        width(shop.classes + 1) {}

  // `NO_NODE` picks the start row as `before`, and a setup of zero as `after`.
  int between(int before, int after) const {
    if (!FEATURES.setups) return 0;
    return cells[uint32(nodes[before].setup_class * width + nodes[after].setup_class)];
  }

 private:
  const int* cells;
  const Node* nodes;
  int width;
};

// Were the node on that machine.
inline int travel_to(const Shop& shop, const Graph& graph, int node, int machine) {
  const int before = job_predecessor(node), origin = shop.jobs[graph.nodes[node].job].origin;
  return shop.travel(graph.is_real(before) ? graph.machine(before) : origin, machine);
}

// To its job successor, were the node on that machine.
inline int travel_from(const Shop& shop, const Graph& graph, int node, int machine) {
  const int after = job_successor(node);
  return graph.is_real(after) ? shop.travel(machine, graph.machine(after)) : 0;
}

// For learning.
inline int position_at(const Shop& shop, const Graph& graph, int machine, int place) {
  if (!shop.has_learning()) return 0;
  return shop.machines[machine].past_count + place - graph.first_place[machine];
}

inline Work<int> duration_of(const Shop& shop, const Graph& graph, const Node& node) {
  const Work<int> listed{FEATURES.setups ? node.setup : 0, node.time};
  return duration(shop, listed, position_at(shop, graph, node.machine, node.place));
}
