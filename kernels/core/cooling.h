// How every kind of annealing cools, and what it accepts.
#pragma once

#include "core/records.h"

// It falls evenly to 0.
inline uint64 temperature_at(const Search& search, int step) {
  return search.start_temperature * (ONE - uint64{ONE} * step / uint32(search.steps)) / ONE;
}

// By how much a move may raise the cost. Its `luck` is a random number below `ONE`, and any
// `charge` is in 1 / `ONE`.
inline int64 allowance(uint64 temperature, const int* exponentials, int luck, int64 charge = 0) {
  static_assert(ONE == 1 << 8);  // a shift rounds down below 0 too
  return (int64(temperature * uint32(exponentials[luck]) / ONE) - charge) >> 8;
}
