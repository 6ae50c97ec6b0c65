// From a chromosome to its graph, and back.
#pragma once

#include "search/posts.h"

// The ends and tails of the spare places, from which all others follow.
inline void time_spare_places(const Shop& shop, const Graph& graph) {
  for (int machine : share(shop.machine_count + 1)) {
    const int place = graph.first_place[machine];
    graph.end[place] = machine < shop.machine_count ? shop.machines[machine].ready : 0;
    graph.tail[place] = 0;
  }
  for (int strand : share(shop.strand_count + 1)) {
    const int place = place_count(shop.sizes()) + strand;
    graph.end[place] = strand < shop.strand_count ? shop.strands[strand].release : 0;
    graph.tail[place] = 0;
    if (FEATURES.graphs && strand < shop.strand_count) graph.rests[strand] = 0;
  }
  sync();
}

inline void clear_graph(const Shop& shop, const Graph& graph) {
  Node spare{};
  spare.row = NO_ROW, spare.setup_class = shop.classes;
  if (is_leader()) graph.nodes[job_predecessor(NO_NODE)] = spare;
  for (int strand : share(shop.strand_count + 1)) {
    const int node = spare_node(shop, strand);
    spare.place = place_count(shop.sizes()) + strand;
    graph.nodes[node] = spare;
    if (HAS_OWN_TIMES) graph.timed[node] = {};
    if (HAS_LAGS) graph.lags[node] = strand > 0 ? shop.strands[strand - 1].wait : 0;
  }
  clear_posts(shop, graph);
  for (int place : share(place_count(shop.sizes())))
    graph.node_at[place] = NO_NODE, graph.end[place] = graph.tail[place] = 0;
}

// A counting sort of the rows by machine. Each sequence is filled from its end.
inline void fill_places(const Shop& shop, const Graph& graph) {
  const int rows = shop.operation_count, machines = shop.machine_count;
  Index* const first_place = graph.first_place;
  for (int machine = 0; machine < machines; ++machine) first_place[machine] = 0;
  for (int row = 0; row < rows; ++row) ++first_place[graph.machine(graph.order[row])];
  int last_place = -1;
  for (int machine = 0; machine < machines; ++machine)
    first_place[machine] = last_place += 1 + first_place[machine];
  first_place[machines] = last_place + 1;
  for (int row = rows - 1; row >= 0; --row)
    graph.put_in_place(graph.order[row], first_place[graph.machine(graph.order[row])]--);
}

// The operations' own ends and tails are left to be found.
inline void load(const Shop& shop, const Graph& graph, const int* chromosome) {
  clear_graph(shop, graph);
  for (int row : share(shop.operation_count)) {
    const int gene = chromosome[row];
    const Option option = shop.options[gene];
    const int index = node_of(shop.option_operations[gene], option.strand);
    Node& node = graph.nodes[index];
    node.gene = gene, node.strand = option.strand, node.machine = option.machine;
    node.time = option.time, node.setup_class = option.column;
    take_post(shop, graph, index, gene);
    graph.put_in_row(index, row);
  }
  sync();
  if (is_leader()) {
    graph.order[shop.operation_count] = NO_NODE;
    fill_places(shop, graph);
  }
  sync();
  for (int row : share(shop.operation_count)) {
    const int node = graph.order[row], machine = graph.machine(node);
    const SetupTable setups(shop, graph, machine);
    graph.nodes[node].setup = setups.between(graph.machine_predecessor(node), node);
    if (HAS_LAGS) graph.lags[node] = lag_to(shop, graph, node, machine);
  }
  link_workers(shop, graph);
  time_spare_places(shop, graph);
}

inline void save(const Shop& shop, const Graph& graph, int* chromosome) {
  for (int row : share(shop.operation_count)) chromosome[row] = graph.nodes[graph.order[row]].gene;
}
