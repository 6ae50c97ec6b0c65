// Skew heaps of jobs. A job is in one heap at a time, so any number of heaps share three arrays.
#pragma once

#include "core/words.h"

constexpr int EMPTY = -1;

// A heap is known by its first job: that of the least key, and of those the lowest.
class Heaps {
 public:
  Heaps(int jobs, Words& scratch)
      : keys(scratch.take(jobs)), left(scratch.take(jobs)), right(scratch.take(jobs)) {}

  int key(int job) const { return keys[job]; }

  void push(int& heap, int job, int key) {
    keys[job] = key;
    left[job] = right[job] = EMPTY;
    heap = merged(heap, job);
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
    const auto rank = [&](int job) { return keys[job] * (int64{1} << 32) + job; };
    const int first = where(rank(one) < rank(other), one, other);
    other ^= one ^ first;
    one = first;
  }

  Words keys, left, right;
};
