// Random numbers that are addressed, not consumed: each is a hash of a key and a counter.
#pragma once

#include "core/integers.h"

// The `counter`-th output of SplitMix64 seeded with `key`; it serves as a key in turn.
inline uint64 derive(uint64 key, int64 counter) {
  uint64 bits = key + uint64(counter + 1) * 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

// The same share of `limit` as 32 random bits are of 2^32.
inline int scaled(uint32 bits, uint32 limit) { return uint64{bits} * limit >> 32; }

// A number from 0 to `limit` - 1, for a limit up to 2^31.
inline int draw(uint64 key, int64 counter, uint32 limit) {
  return scaled(derive(key, counter) >> 32, limit);
}
