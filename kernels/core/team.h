// The threads that work on one schedule together: one on a CPU, a warp on a GPU.
//
// Every member runs the same code, and keeps its own copy of the variables. Members do not run in
// step. So a cell that one writes may be used by another only after a `sync`, and all of them must
// reach every function here that hears from the others.
#pragma once

#include "core/records.h"

#ifdef __CUDACC__

constexpr int MEMBERS = WARP;
constexpr uint32 WHOLE_WARP = 0xFFFFFFFF;

// This thread's number, from 0.
inline int member() { return threadIdx.x; }

// Waits for the others, and sees what they wrote.
inline void sync() { __syncwarp(WHOLE_WARP); }

inline bool anyone(bool condition) { return __any_sync(WHOLE_WARP, condition); }

// A bit for each member for which the condition holds.
inline uint32 members_with(bool condition) { return __ballot_sync(WHOLE_WARP, condition); }

inline uint32 earlier_members() { return (1u << member()) - 1; }

// For how many members before this one the condition holds; `count` grows by how many in all.
inline int count_in(bool condition, int& count) {
  const uint32 holders = members_with(condition);
  const int own = count + count_bits(holders & earlier_members());
  count += count_bits(holders);
  return own;
}

template <class Integer>
Integer from_member(int source, Integer value) {
  return __shfl_sync(WHOLE_WARP, value, source);
}

template <class Integer, class Combine>
Integer combined(Integer value, Combine combine) {
  UNROLLED
  for (int distance = WARP / 2; distance > 0; distance /= 2)
    value = combine(value, __shfl_xor_sync(WHOLE_WARP, value, distance));
  return value;
}

inline int least(int value) {
#if __CUDA_ARCH__ >= 800
  return __reduce_min_sync(WHOLE_WARP, value);
#else
  return combined(value, [](int one, int other) { return min(one, other); });
#endif
}

// By its halves, of which the lower is moved into the order of signed numbers.
inline int64 least(int64 value) {
  constexpr uint32 SIGN = 0x80000000;
  const int high = least(int(value >> 32));
  const int low = least(int(value >> 32) == high ? int(uint32(value) ^ SIGN) : MOST<int>);
  return uint64(high) << 32 | (uint32(low) ^ SIGN);
}

inline int64 total(int64 value) {
  return combined(value, [](int64 one, int64 other) { return one + other; });
}

#else

constexpr int MEMBERS = 1;

inline int member() { return 0; }
inline void sync() {}
inline bool anyone(bool condition) { return condition; }
inline uint32 members_with(bool condition) { return condition; }
inline int count_in(bool condition, int& count) { return (count += condition) - condition; }
template <class Integer>
Integer from_member(int, Integer value) {
  return value;
}
inline int least(int value) { return value; }
inline int64 least(int64 value) { return value; }
inline int64 total(int64 value) { return value; }

#endif

inline bool is_leader() { return member() == 0; }

template <class Integer>
Integer greatest(Integer value) {
  return ~least(~value);
}

// This member's part of the numbers from `first` to before `stop`, for a range-based loop.
class Share {
 public:
  Share(int first, int stop) : at(first + member()), stop(stop) {}
  Share begin() const { return *this; }
  int end() const { return stop; }
  bool operator!=(int limit) const { return at < limit; }
  void operator++() { at += MEMBERS; }
  int operator*() const { return at; }

 private:
  int at, stop;
};

inline Share share(int first, int stop) { return {first, stop}; }
inline Share share(int count) { return {0, count}; }
