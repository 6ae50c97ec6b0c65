// One pass through a schedule, in the order of time or against it, that moves operations as it
// goes.
//
// Going forwards, the ends behind the sweep are new, and the tails ahead of it are still true. So
// the longest path through an operation at the front is known exactly, wherever at the front it is
// put, and no move there can make a cycle. Going backwards, ends and tails change their parts.
#pragma once

#include "core/cooling.h"
#include "core/random.h"
#include "sweeps/lengths.h"

struct Judge {
  uint64 temperature;
  const int* exponentials;
  int work_penalty;

  // `luck` is below `ONE`.
  bool accepts(Length old, Length moved, int luck) const {
    static_assert(ONE == 1 << 8);  // a shift rounds a gain down too
    const int64 rise = moved.path - old.path + (int64{moved.work - old.work} * work_penalty >> 8);
    return rise <= allowance(temperature, exponentials, luck);
  }
};

template <int DIRECTION>
class Sweep {
 public:
  // `fronts` is room for a link of each machine. The links go to `passed` in their new order.
  Sweep(const Shop& shop, const Chains& chains, int number, int* fronts, int* passed)
      : shop(shop),
        chains(chains),
        links(chains.links),
        number(number),
        fronts(fronts),
        passed(passed) {
    for (int machine = 0; machine < shop.machine_count; ++machine)
      fronts[machine] = chains.ring_of(machine);
  }

  void only_time(const int* order) {
    for (int row = 0; row < shop.operation_count; ++row) pass(order[row]);
  }

  void run(const int* order, const Judge& judge, uint64 key) {
    const bool is_flexible = shop.record.option_count > shop.operation_count;
    for (int row = 0; row < shop.operation_count; ++row) {
      const int index = order[row];
      if (links[index].sweep == number) continue;
      uint64 bits = derive(key, row);
      if (is_flexible) try_other_machine(index, judge, derive(bits, 0));
      while (let_next_overtake(index, judge, bits % ONE)) bits = bits >> 8 | bits << 56;
      pass(index);
    }
  }

 private:
  static constexpr int JOB_STEP = DIRECTION == FORWARDS ? 1 : -1;

  Visitor visitor(int index) const { return {shop, chains, index, links[index]}; }

  // Of the stretch between a link that the sweep has passed and one ahead of it.
  template <class... Between>
  Length length(int passed_one, int ahead, const Between&... between) const {
    if (DIRECTION == FORWARDS) return length_of(shop, links[passed_one], between..., links[ahead]);
    return length_of(shop, links[ahead], between..., links[passed_one]);
  }

  // To the front of the sweep there.
  void try_other_machine(int index, const Judge& judge, uint64 bits) const {
    const Operation operation = shop.operation_of(chains.genes[index]);
    const int gene = operation.first_option + scaled(bits >> 32, operation.option_count);
    if (gene == chains.genes[index]) return;
    Link guest;
    Chains::take_option(guest, shop.options[gene]);
    const int old_front = links[index].neighbours[!DIRECTION],
              old_next = links[index].neighbours[DIRECTION];
    const int front = fronts[guest.machine], next = links[front].neighbours[DIRECTION];
    const Length old = length(old_front, old_next, visitor(index)) + length(front, next);
    const Length moved =
        length(old_front, old_next) + length(front, next, Visitor(shop, chains, index, guest));
    if (!judge.accepts(old, moved, bits % ONE)) return;
    chains.remove(index);
    chains.choose(shop, index, gene);
    chains.insert<DIRECTION>(index, front);
  }

  // The next one on its machine can go first only if the sweep has reached it in its job.
  bool let_next_overtake(int index, const Judge& judge, int luck) {
    const int front = links[index].neighbours[!DIRECTION],
              next = links[index].neighbours[DIRECTION];
    if (chains.is_spare(next) || links[next - JOB_STEP].sweep < number) return false;
    const int beyond = links[next].neighbours[DIRECTION];
    const Visitor first = visitor(DIRECTION == FORWARDS ? index : next);
    const Visitor second = visitor(DIRECTION == FORWARDS ? next : index);
    if (!judge.accepts(length(front, beyond, first, second), length(front, beyond, second, first),
                       luck))
      return false;
    chains.remove(next);
    chains.insert<DIRECTION>(next, front);
    pass(next);
    return true;
  }

  void pass(int index) {
    Link& link = links[index];
    const Link& front = links[link.neighbours[!DIRECTION]];
    if (DIRECTION == FORWARDS)
      link.end = visitor(index).end_after(shop, front.end, setup_between(shop, front, link));
    else
      link.tail = link.time + tail_after<Sum>(visitor(index).job_tail,
                                              setup_between(shop, link, front), front.tail);
    link.sweep = number;
    fronts[link.machine] = *passed++ = index;
  }

  const Shop& shop;
  const Chains& chains;
  Link* const links;
  const int number;
  int* const fronts;  // by machine: the link that was passed last
  int* passed;
};
