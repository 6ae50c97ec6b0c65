// The neighbourhood of annealing and descent: one operation, to any option and any nearby row.
//
// A row between those of the job's neighbours never makes a cycle, so no move needs a test. For
// such rows to cover all useful places, a survey keeps them close to the order in which operations
// start.
#pragma once

#include "core/random.h"
#include "search/moves.h"

// A move that would leave the schedule as it is gets drawn again, up to this many times in all.
constexpr int MOST_DRAWS = 4;

struct RandomMove {
  int node, gene;
  int row;   // that it goes in front of
  int luck;  // a random number below `ONE`, for whoever judges the move
};

struct Focus {
  int share;           // of the moves that take a critical operation, in 1 / ONE
  int critical_count;  // as the last survey listed them
  // With workers
  int kept_options;  // the share of the moves that keep their option, likewise
  int brevity;       // the others' ranks are random numbers to this power
};

inline Focus focus_of(const Search& search, int critical_count) {
  return {search.focus, critical_count, search.kept_options, search.brevity};
}

inline uint64 bits_of_draw(uint64 key, int64 step, int attempt) {
  return derive(key, step * MOST_DRAWS + attempt);
}

// Of the many options that workers bring, most are too slow to be worth a try.
inline int draw_staffed(const Shop& shop, const Operation& operation, int own, Focus focus,
                        uint32 bits) {
  uint32 rank = bits;
  for (int power = 1; power < focus.brevity; ++power) rank = scaled(rank, bits);
  const int other = shop.tried_gene(operation, scaled(rank, operation.option_count));
  return where(int(bits / ONE % ONE) < focus.kept_options, own, other);
}

// One hash makes all choices: two from its high half, and three from its low half.
inline RandomMove draw_move(const Shop& shop, const Graph& graph, Focus focus, uint64 bits) {
  const uint32 high = bits >> 32, low = bits;
  const int rows = shop.operation_count;
  const bool is_critical = int(low % ONE) < focus.share;
  const uint64 picked = uint64{high} * uint32(rows + is_critical * (focus.critical_count - rows));
  const int node = where(is_critical, graph.listed, graph.order)[picked >> 32];
  const Operation operation = operation_at(shop, graph, node);
  const int gene = shop.has_workers()
                       ? draw_staffed(shop, operation, graph.nodes[node].gene, focus, picked)
                       : operation.first_option + scaled(picked, operation.option_count);
  const auto [first_row, last_row] = Window(shop, graph, node);
  return {node, gene, first_row + scaled(low, last_row - first_row + 1), int(low / ONE % ONE)};
}

// Whether the node would keep its option, and its neighbours on its machine and its worker.
inline bool stays_put(const Shop& shop, const Graph& graph, const RandomMove& move) {
  const auto lies_between = [&](int before, int behind) {  // `NO_ROW` is both first and last
    return (graph.row(before) < move.row) & (uint32(move.row) <= uint32(graph.row(behind)));
  };
  const int node = move.node;
  const bool stays = (move.gene == graph.nodes[node].gene) &
                     lies_between(graph.machine_predecessor(node), graph.machine_successor(node));
  if (!shop.has_workers()) return stays;
  return stays &
         lies_between(max(int{graph.posts[node].before}, NO_NODE), graph.posts[node].behind);
}

template <bool WITH_TIMES>
void make_move(const Shop& shop, const Graph& graph, int node, int gene, int row) {
  const int after = place_before_row(graph, shop.options[gene].machine, row);
  const int new_row = row - (row > graph.row(node));
  relink<WITH_TIMES>(shop, graph, {node, gene, after});
  move_row(graph, node, new_row);
  link_workers(shop, graph);
}
