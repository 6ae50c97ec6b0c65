// Each job's next operation, for whoever turns a sequence of jobs into one of operations.
#pragma once

#include "core/shop.h"
#include "core/words.h"

class NextOperations {
 public:
  NextOperations(const Shop& shop, Words& scratch) : next(scratch.take(shop.job_count)) {
    for (int job = 0; job < shop.job_count; ++job) next[job] = shop.first_operation(job);
  }

  int next_operation(int job) const { return next[job]; }

  // Returns the operation that it passes.
  int advance(int job) {
    const int operation = next[job];
    next[job] = Shop::successor(operation);
    return operation;
  }

 private:
  Words next;
};
