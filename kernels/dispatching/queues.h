// A dispatcher that turns the jobs' priorities into a schedule, with the machines given.
//
// Each job queues at the machine of its next operation, and the one that can start first goes next.
// But a job bids as though it were later, by its priority's share of the search's `longest_wait`,
// so a machine may wait for an urgent one. One thread owns all of it. Where jobs branch, each
// strand has a priority. A bid is not renewed when only its worker is taken.
#pragma once

#include "core/floor.h"

// They count from 0, which goes first.
constexpr int PRIORITIES = 1024;

class Queues {
  using OwnFloor = Floor<NEXT_OPERATIONS | TALLIES>;
  static constexpr int NO_STRAND = -1;
  // A bid is a score, with the strand's number below it to settle ties.
  static constexpr int64 STRAND_NUMBERS = int64{1} << STRAND_BITS, NO_BID = MOST<int64>;

 public:
  static int word_count(Sizes sizes) {
    return OwnFloor::word_count(sizes) + 2 * sizes.strands + sizes.machines;
  }

  // `bids` has a cell for each machine, as far apart as the `words`.
  Queues(const Shop& shop, const Search& search, const int* gene_of_operation, Words words,
         int64* bids)
      : priorities(words.take(shop.strand_count)),
        shop(shop),
        search(search),
        gene_of_operation(gene_of_operation),
        floor(shop, words),
        behind(words.take(shop.strand_count)),
        heads(words.take(shop.machine_count)),
        bids(bids) {}

  // Returns the schedule's cost. `note` hears of each row and its gene.
  template <class Note>
  int64 dispatch(Note note) {
    floor.clear();
    for (int machine = 0; machine < shop.machine_count; ++machine)
      heads[machine] = NO_STRAND, best_bid(machine) = NO_BID;
    for (int strand = 0; strand < shop.strand_count; ++strand) enqueue(strand);

    for (int row = 0; row < shop.operation_count; ++row) {
      int64 winner = NO_BID;
      for (int machine = 0; machine < shop.machine_count; ++machine)
        winner = min(winner, best_bid(machine));
      const int strand = winner & (STRAND_NUMBERS - 1), gene = next_gene(strand);
      note(row, gene);
      floor.place(gene);
      dequeue(strand, shop.options[gene].machine);
      floor.advance(strand);
      if (floor.is_open(strand))
        enqueue(strand);
      else
        for (const Arc& arc : shop.forks(strand)) enqueue(arc.strand);
    }
    return cost_of(shop, floor, search);
  }

  const Words priorities;

 private:
  int next_gene(int strand) const { return gene_of_operation[floor.next_operation(strand)]; }
  int64& best_bid(int machine) const { return bids[machine * MEMBERS]; }

  int64 bid_of(int strand) const {
    const auto [times, work] = floor.placing_of(next_gene(strand));
    const int64 start = times.end - work.time;  // a pause counts as a later start
    return (start * PRIORITIES + int64{search.longest_wait} * priorities[strand]) * STRAND_NUMBERS +
           strand;
  }

  void enqueue(int strand) {
    if (floor.is_blocked(strand)) return;
    const int machine = shop.options[next_gene(strand)].machine;
    behind[strand] = heads[machine], heads[machine] = strand;
    best_bid(machine) = min(best_bid(machine), bid_of(strand));
  }

  // The others in that queue bid anew.
  void dequeue(int served, int machine) {
    int* link = &heads[machine];
    while (*link != served) link = &behind[*link];
    *link = behind[served];
    int64 best = NO_BID;
    for (int strand = heads[machine]; strand != NO_STRAND; strand = behind[strand])
      best = min(best, bid_of(strand));
    best_bid(machine) = best;
  }

  const Shop& shop;
  const Search& search;
  const int* gene_of_operation;
  OwnFloor floor;
  Words behind, heads;  // the queues, as linked lists
  int64* bids;
};
