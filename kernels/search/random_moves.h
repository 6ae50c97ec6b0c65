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
};

inline uint64 bits_of_draw(uint64 key, int64 step, int attempt) {
  return derive(key, step * MOST_DRAWS + attempt);
}

// One hash makes all choices: two from its high half, and three from its low half.
inline RandomMove draw_move(const Shop& shop, const Graph& graph, Focus focus, uint64 bits) {
  const uint32 high = bits >> 32, low = bits;
  const int rows = shop.operation_count;
  const bool is_critical = int(low % ONE) < focus.share;
  const uint64 picked = uint64{high} * uint32(rows + is_critical * (focus.critical_count - rows));
  const int node = where(is_critical, graph.listed, graph.order)[picked >> 32];
  const Operation operation = operation_at(shop, graph, node);
  const int gene = operation.first_option + scaled(picked, operation.option_count);

  const int first_row = graph.row(job_predecessor(node)) + 1;
  const int next_row = graph.row(job_successor(node)),
            last_row = where(next_row == NO_ROW, rows, next_row);
  return {node, gene, first_row + scaled(low, last_row - first_row + 1), int(low / ONE % ONE)};
}

// Whether the node would keep its machine, and its neighbours there.
inline bool stays_put(const Graph& graph, const RandomMove& move) {
  const int row_before = graph.row(graph.machine_predecessor(move.node));
  const uint32 row_behind = graph.row(graph.machine_successor(move.node));  // `NO_ROW` comes last
  return (move.gene == graph.nodes[move.node].gene) & (row_before < move.row) &
         (uint32(move.row) <= row_behind);
}

// Returns the place that the node went behind.
template <bool WITH_TIMES>
int make_move(const Shop& shop, const Graph& graph, int node, int gene, int row) {
  const int after = place_before_row(graph, shop.options[gene].machine, row);
  const int new_row = row - (row > graph.row(node));
  relink<WITH_TIMES>(shop, graph, {node, gene, after});
  move_row(graph, node, new_row);
  return after;
}
