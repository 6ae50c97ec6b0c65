// Each strand's next operation, for whoever turns a sequence of strands into one of operations.
#pragma once

#include "core/shop.h"
#include "core/words.h"

class NextOperations {
 public:
  NextOperations(const Shop& shop, Words& scratch) : next(scratch.take(shop.strand_count)) {
    for (int strand = 0; strand < shop.strand_count; ++strand)
      next[strand] = shop.first_operation(strand);
  }

  int next_operation(int strand) const { return next[strand]; }

  // Returns the operation that it passes.
  int advance(int strand) {
    const int operation = next[strand];
    next[strand] = Shop::successor(operation);
    return operation;
  }

 private:
  Words next;
};
