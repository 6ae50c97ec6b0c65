// What the operators on a batch's chromosomes share. A thread owns one task at a time.
#pragma once

#include "core/entry.h"
#include "core/random.h"
#include "core/shop.h"

struct Breeding {
  Tables tables;
  const Slot* slots;
  int* genes;
  const Task* tasks;
  int64* answers;  // by task
};

// A task, with its shop and its chromosomes.
struct Order {
  Order(const Breeding& breeding, int index)
      : breeding(breeding),
        task(breeding.tasks[index]),
        shop(breeding.tables, breeding.slots[task.target].shop),
        target(chromosome(task.target)),
        rows(shop.operation_count),
        answer(breeding.answers + index) {}

  const int* first() const { return chromosome(task.first); }
  const int* second() const { return chromosome(task.second); }

  void copy_first() const {
    const int* source = first();
    for (int row = 0; row < rows; ++row) target[row] = source[row];
  }

  const Breeding& breeding;
  const Task task;
  const Shop shop;
  int* const target;
  const int rows;
  int64* const answer;

 private:
  int* chromosome(int slot) const { return breeding.genes + breeding.slots[slot].offset; }
};

// Defines a kernel that runs the body which follows on each task.
#define OPERATOR(name)                                                        \
  inline void do_##name(const Order& order, Words scratch);                   \
  inline void name##_at(const Breeding& breeding, int index, Words scratch) { \
    do_##name(Order(breeding, index), scratch);                               \
  }                                                                           \
  FOR_EACH_ITEM(name, Breeding, name##_at)                                    \
  inline void do_##name(const Order& order, [[maybe_unused]] Words scratch)
