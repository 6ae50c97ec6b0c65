// A schedule as a graph of job arcs and machine arcs: what all local searches move in.
//
// An operation is found in three ways, so that no arc has to be stored:
//
// - Its *node* follows its job predecessor's. A spare node stands before and after every strand.
// - Its *place* follows its machine predecessor's. A spare place, which holds `NO_NODE`, stands
//   before and after every machine's sequence.
// - Its *row* comes after the rows of all its predecessors.
//
// Ends and tails go by place. A machine's spare place ends when the machine is ready. Spare nodes
// have places too, behind all others, which end when the next strand can begin. Their tails are
// what follows the strand before. So only the timing of a spare node needs the arcs between
// strands.
//
// A worker's sequence is that of the rows. `link_workers` lists it anew after each move.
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
  UnsignedIndex strand;
  uint16 machine;
  Index place, row;
  Gene gene;
  uint16 setup_class;
};

// A node's worker, and its neighbours there. They are `NO_NODE` unless it holds the worker. Each
// worker's sequence starts from a spare post, which has a negative number.
struct alignas(8) Post {
  uint16 worker, attendance;
  Index before, behind;
};

inline int spare_post(int worker) { return -1 - worker; }

inline int node_of(int operation, int strand) { return operation + strand + 1; }
inline int node_of(const Arc& arc) { return node_of(arc.operation, arc.strand); }
// Along its strand
inline int job_predecessor(int node) { return node - 1; }
inline int job_successor(int node) { return node + 1; }
inline int last_node(const Shop& shop, int strand) {
  return node_of(shop.last_operation(strand), strand);
}

// The spare node before a strand. That before `strand_count` is the one behind the last.
inline int spare_node(const Shop& shop, int strand) {
  return strand +
         (strand < shop.strand_count ? shop.first_operation(strand) : shop.operation_count);
}

inline int node_count(Sizes sizes) { return sizes.operations + sizes.strands + 1; }
// Of the machines. A vector may start at the last one.
inline int place_count(Sizes sizes) { return sizes.operations + sizes.machines + 1 + VECTOR_WIDTH; }

struct Graph {
  // A search may ask for more nodes, and may use the room of the ends and tails for other times.
  Graph(Sizes sizes, Arena& arena, int guests = 0, int other_times = 0) {
    const int places = place_count(sizes) + sizes.strands + 1,
              all_nodes = node_count(sizes) + guests;
    end = arena.take<Time>(max(2 * places, other_times));
    tail = end + places;
    nodes = arena.take<Node>(1 + all_nodes) + 1;  // `NO_NODE` may be asked for its predecessor
    node_at = arena.take<Index>(place_count(sizes));
    order = arena.take<Index>(sizes.operations + 1);
    listed = arena.take<Index>(sizes.operations + 1);
    first_place = arena.take<Index>(sizes.machines + 1);
    timed = arena.take<Work<Time>>(HAS_OWN_TIMES * node_count(sizes));
    lags = arena.take<Time>(HAS_LAGS * all_nodes);
    rests = arena.take<Time>(FEATURES.graphs * sizes.strands);
    const int workers = FEATURES.workers * sizes.workers;
    posts = arena.take<Post>(workers ? workers + all_nodes : 0) + workers;
    let_go = arena.take<Time>(workers ? workers + node_count(sizes) : 0) + workers;
  }

  // By node
  Node* nodes;
  Work<Time>* timed;  // after learning, and with any wait for breaks
  Time* lags;         // from its job predecessor: that one's wait, and the transport
  Post* posts;
  Time* let_go;  // when its worker is free again
  // By strand
  Time* rests;  // the least tail behind it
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
  int lag(int node) const { return HAS_LAGS ? lags[node] : 0; }
  int end_of(int node) const { return end[place(node)]; }
  int start_of(int node) const { return end_of(node) - time(node); }
  int arrival_of(int node) const { return arrival(end_of(job_predecessor(node)), lag(node)); }
  int tail_of(int node) const { return tail[place(node)]; }

  // From the end of its job predecessor to its start, at the least.
  int lead(const Shop& shop, int node) const {
    return arrival(attached_part(shop, setup(node)), lag(node));
  }

  // The longest path from its end that leaves by its job.
  int job_tail(const Shop& shop, int node) const {
    return lead(shop, job_successor(node)) + tail_of(job_successor(node));
  }

  // With workers: for how long after its start it holds its own, and the longest path from then.
  int held(int node) const { return let_go[node] - start_of(node); }
  int worker_tail(int node) const {
    return setup(posts[node].behind) + tail_of(posts[node].behind);
  }

  void put_in_row(int node, int row) const { order[row] = node, nodes[node].row = row; }
  void put_in_place(int node, int place) const { node_at[place] = node, nodes[node].place = place; }
};

inline Operation operation_at(const Shop& shop, const Graph& graph, int node) {
  return shop.operations[node - graph.nodes[node].strand - 1];
}

// The arcs from other strands to a node, and those from it.
inline Arcs joins_at(const Shop& shop, const Graph& graph, int node) {
  if (!FEATURES.graphs || graph.is_real(job_predecessor(node))) return {};
  return shop.joins(graph.nodes[node].strand);
}
inline Arcs forks_at(const Shop& shop, const Graph& graph, int node) {
  if (!FEATURES.graphs || graph.is_real(job_successor(node))) return {};
  return shop.forks(graph.nodes[node].strand);
}

// The rows that a node may go in front of, with no other moving.
struct Window {
  Window(const Shop& shop, const Graph& graph, int node) {
    const int next_row = graph.row(job_successor(node));
    first = graph.row(job_predecessor(node)) + 1;
    last = where(next_row == NO_ROW, shop.operation_count, next_row);
    for (const Arc& arc : joins_at(shop, graph, node))
      first = max(first, graph.row(node_of(arc)) + 1);
    for (const Arc& arc : forks_at(shop, graph, node)) last = min(last, graph.row(node_of(arc)));
  }

  int first, last;
};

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

inline bool has_lags(const Shop& shop) { return shop.has_transport() || shop.has_waits(); }

inline int travel_between(const Shop& shop, int source, int target) {
  return shop.has_transport() ? shop.travel(source, target) : 0;
}

inline int wait_at(const Shop& shop, const Graph& graph, int node) {
  return shop.has_waits() ? shop.ties[graph.nodes[node].gene].wait : 0;
}

// From its job predecessor, were the node on that machine.
inline int lag_to(const Shop& shop, const Graph& graph, int node, int machine) {
  const int before = job_predecessor(node), origin = shop.strands[graph.nodes[node].strand].origin;
  if (!graph.is_real(before)) return travel_between(shop, origin, machine);
  return wait_at(shop, graph, before) + travel_between(shop, graph.machine(before), machine);
}

// To its job successor, likewise.
inline int lag_from(const Shop& shop, const Graph& graph, int node, int machine) {
  const int after = job_successor(node), wait = wait_at(shop, graph, node);
  return wait + (graph.is_real(after) ? travel_between(shop, machine, graph.machine(after)) : 0);
}

// When the strand that ends with a node has reached a machine.
inline int arrival_by_arc(const Shop& shop, const Graph& graph, int last, int machine) {
  const int wait = FEATURES.waits * graph.lag(job_successor(last));
  return graph.end_of(last) + wait + travel_between(shop, graph.machine(last), machine);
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
