// Tabu search's choice of a move: the one with the least (estimate, hash of step and move).
//
// That does not depend on the order in which moves are seen, or on who sees them. A move is passed
// over only when it must lose to one that was seen already.
#pragma once

#include "core/random.h"
#include "search/tabu_list.h"

// Of every tabu move: they all tie, behind every other.
constexpr Sum TABU_ESTIMATE = MOST<Sum> / 2;
constexpr int NO_PLACE = -1;

// What one step's choice depends on, besides the graph.
struct Step {
  int number;
  uint64 key;
  TabuList tabu;
  int best_makespan;  // a tabu move that promises less than this is allowed
  int time_penalty, setup_penalty;
  int path_sample;

  // No two moves have the same.
  int64 hash(int gene, int after) const {
    constexpr int PLACE_BITS = 20;
    return derive(key, int64{gene} << PLACE_BITS | after);
  }
};

// The best move that a member has seen.
struct Choice {
  Sum estimate = TABU_ESTIMATE;
  int64 hash = MOST<int64>;
  int gene = 0;
  int after = NO_PLACE;  // the place that it goes behind; with workers, the row that it goes before

  bool loses_to(Sum other_estimate, int64 other_hash) const {
    return (other_estimate < estimate) | ((other_estimate == estimate) & (other_hash <= hash));
  }

  // So that all members pass over the moves that one of them has beaten.
  void share_estimate() {
    const Sum lowest = least(estimate);
    if (lowest < estimate) *this = {lowest};
  }

  // Takes the best of the members' choices.
  void agree() {
    share_estimate();
    const int owner = lowest_bit(members_with(hash == least(hash)));
    gene = from_member(owner, gene), after = from_member(owner, after);
  }
};
