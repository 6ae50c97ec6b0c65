// Skew heaps of strands. A strand is in one heap at a time, so any number of heaps share three
// arrays.
#pragma once

#include "core/words.h"

constexpr int EMPTY = -1;

// A heap is known by its first strand: that of the least key, and of those the lowest.
class Heaps {
 public:
  Heaps(int strands, Words& scratch)
      : keys(scratch.take(strands)), left(scratch.take(strands)), right(scratch.take(strands)) {}

  int key(int strand) const { return keys[strand]; }

  void push(int& heap, int strand, int key) {
    keys[strand] = key;
    left[strand] = right[strand] = EMPTY;
    heap = merged(heap, strand);
  }

  int pop(int& heap) {
    const int first = heap;
    heap = merged(left[first], right[first]);
    return first;
  }

 private:
  int merged(int first, int rest) {
    if (first == EMPTY || rest == EMPTY) return max(first, rest);
    put_in_order(first, rest);
    for (int parent = first;;) {
      int child = right[parent];
      right[parent] = left[parent];
      if (child == EMPTY) {
        left[parent] = rest;
        return first;
      }
      put_in_order(child, rest);
      parent = left[parent] = child;
    }
  }

  void put_in_order(int& one, int& other) const {
    const auto rank = [&](int strand) { return keys[strand] * (int64{1} << 32) + strand; };
    const int first = where(rank(one) < rank(other), one, other);
    other ^= one ^ first;
    one = first;
  }

  Words keys, left, right;
};
