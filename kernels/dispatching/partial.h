// A partial schedule in a beam, and its best ways to go on. One thread owns it.
//
// Its score is the machine time that it has wasted: on standing idle, on long setups and on slow
// options. To that comes a charge for each job that another has overtaken in the list.
#pragma once

#include "core/floor.h"
#include "dispatching/waste.h"

// Of one partial schedule.
constexpr int CHILDREN = 4;
constexpr int64 NO_CHILD = MOST<int64>;

struct Child {
  int64 score;  // in 1 / `ONE` of a tick
  int gene;
  int place;  // of its strand among the open ones
};

class Partial {
  using OwnFloor = Floor<NEXT_OPERATIONS>;
  enum { NOW, OPEN_COUNT, ADMITTED, NUMBERS };

 public:
  static int word_count(Sizes sizes) {
    return NUMBERS + OwnFloor::word_count(sizes) + 2 * sizes.machines +
           min(sizes.strands, MOST_WINDOW);
  }

  Partial(const Shop& shop, Words words)
      : shop(shop),
        numbers(words.take(NUMBERS)),
        floor(shop, words),
        credits(words.take(shop.machine_count)),
        by_readiness(words.take(shop.machine_count)),
        open_strands(words) {}

  // The first strands of the list are open.
  void clear(const int* list, int window) {
    floor.clear();
    numbers[NOW] = 0;
    numbers[OPEN_COUNT] = numbers[ADMITTED] = min(window, shop.strand_count);
    for (int place = 0; place < numbers[OPEN_COUNT]; ++place) open_strands[place] = list[place];
    for (int machine = shop.machine_count - 1; machine >= 0; --machine)
      credits[machine] = 0, by_readiness[machine] = machine, sort_from(machine);
  }

  // Its best children, in order. `idling` is room for a number for each machine, as far apart as
  // its words. An option is not tried if the idling that it brings could hardly be made up for.
  void expand(const UsualTimes& usual, int64 score, int64 overtaking, int64* idling,
              Child* children) const {
    find_idling(idling);
    for (int rank = 0; rank < CHILDREN; ++rank) children[rank].score = NO_CHILD;
    int64 most_idling = MOST<int64>;
    for (int place = 0; place < numbers[OPEN_COUNT]; ++place) {
      if (floor.is_blocked(open_strands[place])) continue;
      const int index = floor.next_operation(open_strands[place]);
      const Operation operation = shop.operations[index];
      for (int rank = 0; rank < shop.tried_options(operation); ++rank) {
        const int gene = shop.tried_gene(operation, rank);
        const Option& option = shop.options[gene];
        const int64 others_idle = idling[option.machine * MEMBERS];
        if (others_idle > most_idling) continue;
        const auto [times, work] = floor.placing_of(gene);
        const int64 own_idle = times.setup_start - free_from(option.machine);
        const int64 expected =
            usual.of_operation[index] + usual.credit[gene] - credits[option.machine];
        const int64 waste = others_idle + own_idle + work.setup + work.time - expected;
        const Child child{score + ONE * waste + overtaking * place, gene, place};
        if (child.score >= children[CHILDREN - 1].score) continue;
        insert(child, children);
        most_idling =
            max(children[0].score - score + int64{ONE} * shop.record.cheap_setup, int64{0}) / ONE;
      }
    }
  }

  void append(const Child& child, const UsualTimes& usual, const int* list) {
    const Option option = shop.options[child.gene];
    numbers[NOW] = free_from(option.machine);
    floor.place(child.gene);
    credits[option.machine] = usual.credit[child.gene];
    int rank = 0;
    while (by_readiness[rank] != option.machine) ++rank;
    sort_from(rank);
    floor.advance(option.strand);
    if (!floor.is_open(option.strand)) replace_strand(child.place, list);
  }

 private:
  // All machines count as idle until `NOW`, and that has been charged for.
  int free_from(int machine) const { return max(numbers[NOW], floor.ready(machine)); }

  // For each machine, how long those that are free earlier stand idle if it is served next.
  void find_idling(int64* idling) const {
    int64 sum = 0;
    for (int rank = 0, time = 0; rank < shop.machine_count; ++rank) {
      const int machine = by_readiness[rank], earlier = time;
      time = free_from(machine);
      idling[machine * MEMBERS] = sum += int64{time - earlier} * rank;
    }
  }

  // Moves the machine of that rank behind those that are ready earlier.
  void sort_from(int rank) {
    const int machine = by_readiness[rank], ready = floor.ready(machine);
    for (; rank + 1 < shop.machine_count && floor.ready(by_readiness[rank + 1]) < ready; ++rank)
      by_readiness[rank] = by_readiness[rank + 1];
    by_readiness[rank] = machine;
  }

  // By the next of the list, which takes the last place.
  void replace_strand(int place, const int* list) {
    for (; place + 1 < numbers[OPEN_COUNT]; ++place) open_strands[place] = open_strands[place + 1];
    if (numbers[ADMITTED] < shop.strand_count)
      open_strands[place] = list[numbers[ADMITTED]++];
    else
      --numbers[OPEN_COUNT];
  }

  static void insert(const Child& child, Child* children) {
    int rank = CHILDREN - 1;
    for (; rank > 0 && child.score < children[rank - 1].score; --rank)
      children[rank] = children[rank - 1];
    children[rank] = child;
  }

  const Shop& shop;
  Words numbers;
  OwnFloor floor;
  Words credits;       // by machine: that of its last option, which its next one pays back
  Words by_readiness;  // the machines
  Words open_strands;  // in the list's order
};
