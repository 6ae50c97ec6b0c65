// A thread's own words of memory. Those of `STRIDE` owners lie as [word][owner], so that the
// threads of a warp touch neighbouring addresses.
#pragma once

#include "core/team.h"

template <int STRIDE>
struct StridedWords {
  int* first;

  int& operator[](uint32 index) const { return first[uint64{index} * STRIDE]; }

  // Splits off `count` words from the front.
  StridedWords take(int count) {
    const StridedWords front = *this;
    first += int64{count} * STRIDE;
    return front;
  }

  // From words that are not these.
  void copy(StridedWords source, int count) const {
#ifdef __CUDACC__
    for (int index = 0; index < count; ++index) (*this)[index] = source[index];
#else
    static_assert(STRIDE == 1);
    __builtin_memcpy(first, source.first, count * sizeof(int));
#endif
  }

  StridedWords take_filled(int count, int value) {
    for (int index = 0; index < count; ++index) (*this)[index] = value;
    return take(count);
  }
};

using Words = StridedWords<MEMBERS>;
