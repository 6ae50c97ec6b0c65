// Moving an operation to another place, and keeping the rows in an order that can be decoded.
#pragma once

#include "search/posts.h"

// An option, and the place that its operation goes behind.
struct Insertion {
  int node, gene, after;
};

// The machine's last place whose operation comes before a row; else its spare place.
inline int place_before_row(const Graph& graph, int machine, int row) {
  int place = graph.first_place[machine];
  for (int count = graph.places_on(machine); count > 1; count -= count >> 1) {
    const int middle = place + (count >> 1);
    place = where(graph.row(graph.node_at[middle]) < row, middle, place);
  }
  return place;
}

// Closes the gap at one index of an array, which opens one at another.
template <class Read, class Write>
void shift(int vacated, int wanted, Read read, Write write) {
  const int direction = wanted > vacated ? 1 : -1, count = (wanted - vacated) * direction;
  for (int first = 0; first < count; first += MEMBERS) {
    const bool has_item = MEMBERS == 1 || first + member() < count;
    const int index = vacated + (has_item ? first + member() : first) * direction;
    const auto item = read(index + direction);
    sync();
    if (has_item) write(index, item);
  }
  sync();
}

template <bool WITH_TIMES>
void shift_places(const Shop& shop, const Graph& graph, int vacated, int wanted) {
  struct Occupant {
    int node, end, tail;
  };
  const auto read = [&](int place) {
    if (!WITH_TIMES) return Occupant{graph.node_at[place], 0, 0};
    return Occupant{graph.node_at[place], graph.end[place], graph.tail[place]};
  };
  shift(vacated, wanted, read, [&](int place, Occupant occupant) {
    graph.node_at[place] = occupant.node;
    if (WITH_TIMES) graph.end[place] = occupant.end, graph.tail[place] = occupant.tail;
    // Several members may hold `NO_NODE`. A CPU would rather put its place right afterwards.
    if (MEMBERS == 1 || occupant.node != NO_NODE) graph.nodes[occupant.node].place = place;
  });
  if (MEMBERS == 1) graph.nodes[NO_NODE].place = place_count(shop.sizes());
}

// Makes an insertion. The rows and the workers' links are left as they are. `WITH_TIMES`, the other
// operations keep their ends and tails.
template <bool WITH_TIMES>
void relink(const Shop& shop, const Graph& graph, Insertion insertion) {
  const auto [index, gene, after] = insertion;
  const Option option = shop.options[gene];
  Node& node = graph.nodes[index];
  const int old_machine = node.machine, new_machine = option.machine;
  const int old_place = node.place, new_place = after >= old_place ? after : after + 1;
  const int old_before = graph.node_at[old_place - 1], old_behind = graph.node_at[old_place + 1];
  const bool stays = FEATURES.workers && new_place == old_place;  // only its worker's part changes
  const int new_before = stays ? old_before : graph.node_at[after];
  const int new_behind = stays ? old_behind : graph.node_at[after + 1];

  shift_places<WITH_TIMES>(shop, graph, old_place, new_place);
  for (int machine : share(min(old_machine, new_machine) + 1, max(old_machine, new_machine) + 1))
    graph.first_place[machine] += new_machine > old_machine ? -1 : 1;
  if (is_leader()) {
    graph.put_in_place(index, new_place);
    node.gene = gene, node.machine = new_machine, node.time = option.time;
    take_post(shop, graph, index, gene);
    if (FEATURES.setups) {
      const SetupTable old_setups(shop, graph, old_machine), new_setups(shop, graph, new_machine);
      graph.nodes[old_behind].setup = old_setups.between(old_before, old_behind);
      node.setup = new_setups.between(new_before, index);
      graph.nodes[new_behind].setup = new_setups.between(index, new_behind);
    }
    if (shop.has_transport()) {
      graph.lags[index] = lag_to(shop, graph, index, new_machine);
      graph.lags[job_successor(index)] = lag_from(shop, graph, index, new_machine);
    }
  }
  sync();
}

// Carries a node to a row that lies between the rows of its predecessors and successors.
inline void move_row(const Graph& graph, int node, int new_row) {
  shift(
      graph.row(node), new_row, [&](int row) { return graph.order[row]; },
      [&](int row, int passed) { graph.put_in_row(passed, row); });
  if (is_leader()) graph.put_in_row(node, new_row);
  sync();
}

// Carries a node past a row, along with all between that depend on it.
template <int DIRECTION>
void drag(const Shop& shop, const Graph& graph, int node, int past_row) {
  constexpr int DRAGGED = -2;  // in place of a row
  int free_row = graph.row(node), dragged = 1;
  graph.nodes[node].row = DRAGGED;
  graph.listed[0] = node;
  for (int row = free_row + DIRECTION; row != past_row + DIRECTION; row += DIRECTION) {
    const int visited = graph.order[row];
    const int by_job = DIRECTION > 0 ? job_predecessor(visited) : job_successor(visited);
    const int by_machine = graph.node_at[graph.place(visited) - DIRECTION];
    bool follows = (graph.row(by_job) == DRAGGED) | (graph.row(by_machine) == DRAGGED);
    for (const Arc& arc : (DIRECTION > 0 ? joins_at : forks_at)(shop, graph, visited))
      follows |= graph.row(node_of(arc)) == DRAGGED;
    // It is written to both lists, and only one of them grows.
    graph.listed[dragged] = graph.order[free_row] = visited;
    graph.nodes[visited].row = where(follows, DRAGGED, free_row);
    dragged += follows;
    free_row += !follows * DIRECTION;
  }
  for (int index = 0; index < dragged; ++index)
    graph.put_in_row(graph.listed[index], free_row + index * DIRECTION);
}

// After a `relink` to any place that makes no cycle. Returns the first row that changed.
inline int mend_rows(const Shop& shop, const Graph& graph, int node) {
  const int row = graph.row(node);
  const int row_before = graph.row(graph.machine_predecessor(node));
  const int row_behind = graph.row(graph.machine_successor(node));
  const bool moves_up = row_behind != NO_ROW && row_behind < row;
  sync();
  if (is_leader() && moves_up) drag<-1>(shop, graph, node, row_behind);
  if (is_leader() && row_before > row) drag<1>(shop, graph, node, row_before);
  sync();
  return moves_up ? row_behind : row;
}
