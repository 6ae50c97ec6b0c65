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

// One hash makes all choices: two from its high half, and three from its low half.
inline RandomMove draw_move(const Shop& shop, const Graph& graph, Focus focus, uint64 key,
                            int64 step, int attempt) {
  const uint64 bits = derive(key, step * MOST_DRAWS + attempt);
  const uint32 high = bits >> 32, low = bits;
  const int rows = shop.operation_count;
  const bool is_critical = int(low % ONE) < focus.share;
  const uint64 picked = uint64{high} * uint32(where(is_critical, focus.critical_count, rows));
  const int node =
      graph.order[where<int>(is_critical, graph.listed - graph.order, 0) + (picked >> 32)];
  const Operation operation = operation_at(shop, graph, node);
  const int gene = operation.first_option + scaled(picked, operation.option_count);

  const int first_row = graph.row(job_predecessor(node)) + 1;
  const int next_row = graph.row(job_successor(node)),
            last_row = where(next_row == NO_ROW, rows, next_row);
  return {node, gene, first_row + scaled(low, last_row - first_row + 1), int(low / ONE % ONE)};
}

template <bool WITH_TIMES>
void make_move(const Shop& shop, const Graph& graph, Insertion insertion, int row) {
  const int new_row = row - (row > graph.row(insertion.node));
  relink<WITH_TIMES>(shop, graph, insertion);
  move_row(graph, insertion.node, new_row);
}
