// What an operation must be expected to take of a machine's time. Any more is waste.
#pragma once

#include "core/staying.h"
#include "search/searching.h"

class UsualTimes {
 public:
  UsualTimes(Sizes sizes, Arena& arena)
      : of_operation(arena.take<int64>(sizes.operations)), credit(arena.take<int>(sizes.options)) {}

  // From the strand's last operation to its first. Returns their sum.
  int64 find_for(const Shop& shop, int strand) const {
    int64 sum = 0;
    for (int index = shop.last_operation(strand); index >= shop.first_operation(strand); --index) {
      const Operation operation = shop.operations[index];
      const bool can_stay = shop.has_setups() && index != shop.last_operation(strand);
      int64 least_time = MOST<int64>;
      for (int choice = 0; choice < operation.option_count; ++choice) {
        const int gene = operation.first_option + choice;
        const Option option = shop.options[gene];
        credit[gene] = can_stay ? credit_of(shop, option, Shop::successor(index)) : 0;
        least_time = min(least_time, int64{option.time} - credit[gene]);
      }
      sum += of_operation[index] = least_time + shop.record.cheap_setup;
    }
    return sum;
  }

  int64* of_operation;  // its best option's time and a cheap setup, less that option's credit
  int* credit;          // by gene: what its job's next operation can save on the same machine

 private:
  int credit_of(const Shop& shop, Option option, int next) const {
    const int64 least_time = of_operation[next] - shop.record.cheap_setup;
    return saved_by_staying(shop, option, next, [&](int gene) {
      return int64{shop.options[gene].time} - credit[gene] - least_time;
    });
  }
};
