// What a conversion of a user's population reads and writes. A thread owns one chromosome at a
// time.
#pragma once

#include "core/entry.h"
#include "core/shop.h"

struct Converting {
  Tables tables;          // of one shop
  const void* sequences;  // [chromosome][row] of jobs; or [chromosome][key] of the keys' bits
  const void* machines;   // [chromosome][operation]; unused beside keys
  const int* gene_of;     // [operation][machine]; null where that would be too large
  int* genes;
  int* is_malformed;  // by chromosome
};
