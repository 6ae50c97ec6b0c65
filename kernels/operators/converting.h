// What a conversion of a user's population reads and writes. A thread owns one chromosome at a
// time.
#pragma once

#include "core/entry.h"
#include "core/shop.h"

struct Converting {
  Tables tables;          // of one shop
  const void* sequences;  // [chromosome][row] of strands; or [chromosome][key] of the keys' bits
  const void* machines;   // [chromosome][operation]; unused beside keys
  const void* workers;    // likewise
  const int* gene_of;  // the first of each [operation][machine]; null where that would be too large
  int* genes;
  int* is_malformed;  // by chromosome
};
