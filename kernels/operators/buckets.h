// A stable bucket sort, which leaves only near neighbours out of order.
#pragma once

#include "core/words.h"

// For each key.
constexpr int BUCKETS = 2;

// Calls put(item, place) for each of the items, whose keys lie from `lowest` to `highest`.
template <class Put>
void spread(Words keys, int count, int lowest, int highest, Words scratch, Put put) {
  const int64 range = int64{highest} - lowest + 1;
  const int buckets = min(int64{BUCKETS} * count, range);
  const int64 scale = (int64{buckets} << 32) / range;
  const auto bucket_of = [&](int item) { return int((keys[item] - lowest) * scale >> 32); };

  const Words next_place = scratch.take_filled(buckets, 0);
  for (int item = 0; item < count; ++item) ++next_place[bucket_of(item)];
  for (int bucket = 0, filled = 0; bucket < buckets; ++bucket) {
    const int size = next_place[bucket];
    next_place[bucket] = filled;
    filled += size;
  }
  for (int item = 0; item < count; ++item) put(item, next_place[bucket_of(item)]++);
}
