// What a job gains by staying on one machine for its next operation.
#pragma once

#include "core/shop.h"

// The setup that is saved where the operation `next` stays on the option's machine, less what that
// machine costs it over its best. `regret_of(gene)` gives the latter.
template <class Regrets>
int64 saved_by_staying(const Shop& shop, Option option, int next, Regrets regret_of) {
  const Operation operation = shop.operations[next];
  for (int rank = 0; rank < shop.tried_options(operation); ++rank) {
    const int gene = shop.tried_gene(operation, rank);
    if (shop.options[gene].machine != option.machine) continue;
    const int64 setup = shop.setup_after(option.row, shop.options[gene]);
    return max(shop.record.cheap_setup - setup - regret_of(gene), int64{0});
  }
  return 0;
}
