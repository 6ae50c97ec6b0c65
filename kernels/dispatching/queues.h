// A dispatcher that turns the jobs' priorities into a schedule, with the machines given.
//
// Each job queues at the machine of its next operation, and the one that can start first goes next.
// But a job bids as though it were later, by its priority's share of the search's `longest_wait`,
// so a machine may wait for an urgent one. One thread owns all of it.
#pragma once

#include "core/floor.h"

// They count from 0, which goes first.
constexpr int PRIORITIES = 1024;

class Queues {
  using OwnFloor = Floor<NEXT_OPERATIONS | TALLIES>;
  static constexpr int NO_JOB = -1;
  // A bid is a score, with the job's number below it to settle ties.
  static constexpr int64 JOB_NUMBERS = int64{1} << JOB_BITS, NO_BID = MOST<int64>;

 public:
  static int word_count(Sizes sizes) {
    return OwnFloor::word_count(sizes) + 2 * sizes.jobs + sizes.machines;
  }

  // `bids` has a cell for each machine, as far apart as the `words`.
  Queues(const Shop& shop, const Search& search, const int* gene_of_operation, Words words,
         int64* bids)
      : priorities(words.take(shop.job_count)),
        shop(shop),
        search(search),
        gene_of_operation(gene_of_operation),
        floor(shop, words),
        behind(words.take(shop.job_count)),
        heads(words.take(shop.machine_count)),
        bids(bids) {}

  // Returns the schedule's cost. `note` hears of each row and its gene.
  template <class Note>
  int64 dispatch(Note note) {
    floor.clear();
    for (int machine = 0; machine < shop.machine_count; ++machine)
      heads[machine] = NO_JOB, best_bid(machine) = NO_BID;
    for (int job = 0; job < shop.job_count; ++job) enqueue(job);

    for (int row = 0; row < shop.operation_count; ++row) {
      int64 winner = NO_BID;
      for (int machine = 0; machine < shop.machine_count; ++machine)
        winner = min(winner, best_bid(machine));
      const int job = winner & (JOB_NUMBERS - 1), gene = next_gene(job);
      note(row, gene);
      floor.place(gene);
      dequeue(job, shop.options[gene].machine);
      floor.advance(job);
      if (floor.is_open(job)) enqueue(job);
    }
    return cost_of(shop, floor, search);
  }

  const Words priorities;

 private:
  int next_gene(int job) const { return gene_of_operation[floor.next_operation(job)]; }
  int64& best_bid(int machine) const { return bids[machine * MEMBERS]; }

  int64 bid_of(int job) const {
    const auto [times, work] = floor.placing_of(shop.options[next_gene(job)]);
    const int64 start = times.end - work.time;  // a pause counts as a later start
    return (start * PRIORITIES + int64{search.longest_wait} * priorities[job]) * JOB_NUMBERS + job;
  }

  void enqueue(int job) {
    const int machine = shop.options[next_gene(job)].machine;
    behind[job] = heads[machine], heads[machine] = job;
    best_bid(machine) = min(best_bid(machine), bid_of(job));
  }

  // The others in that queue bid anew.
  void dequeue(int served, int machine) {
    int* link = &heads[machine];
    while (*link != served) link = &behind[*link];
    *link = behind[served];
    int64 best = NO_BID;
    for (int job = heads[machine]; job != NO_JOB; job = behind[job]) best = min(best, bid_of(job));
    best_bid(machine) = best;
  }

  const Shop& shop;
  const Search& search;
  const int* gene_of_operation;
  OwnFloor floor;
  Words behind, heads;  // the queues, as linked lists
  int64* bids;
};
