// From a chromosome to its graph, and back.
#pragma once

#include "search/graph.h"

// The ends and tails of the spare places, from which all others follow.
inline void time_spare_places(const Shop& shop, const Graph& graph) {
  for (int machine : share(shop.machine_count + 1)) {
    const int place = graph.first_place[machine];
    graph.end[place] = machine < shop.machine_count ? shop.machines[machine].ready : 0;
    graph.tail[place] = 0;
  }
  for (int job : share(shop.job_count + 1)) {
    const int place = place_count(shop.sizes()) + job;
    graph.end[place] = job < shop.job_count ? shop.jobs[job].release : 0;
    graph.tail[place] = 0;
  }
  sync();
}

inline void clear_graph(const Shop& shop, const Graph& graph) {
  Node spare{};
  spare.row = NO_ROW, spare.setup_class = shop.classes;
  if (is_leader()) graph.nodes[job_predecessor(NO_NODE)] = spare;
  for (int job : share(shop.job_count + 1)) {
    const int node = spare_node(shop, job);
    spare.place = place_count(shop.sizes()) + job;
    graph.nodes[node] = spare;
    if (HAS_OWN_TIMES) graph.timed[node] = {};
    if (FEATURES.transport) graph.travels[node] = 0;
  }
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
    const int index = node_of(shop.option_operations[gene], option.job);
    Node& node = graph.nodes[index];
    node.gene = gene, node.job = option.job, node.machine = option.machine;
    node.time = option.time, node.setup_class = option.column;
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
    if (FEATURES.transport)
      graph.travels[node] = shop.has_transport() ? travel_to(shop, graph, node, machine) : 0;
  }
  time_spare_places(shop, graph);
}

inline void save(const Shop& shop, const Graph& graph, int* chromosome) {
  for (int row : share(shop.operation_count)) chromosome[row] = graph.nodes[graph.order[row]].gene;
}
