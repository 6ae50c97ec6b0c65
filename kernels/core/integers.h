// Whole numbers. Kernels use no others, and no standard library, so NVRTC takes them as they are.
#pragma once

using int8 = signed char;
using int16 = short;
using int32 = int;
using int64 = long long;
using uint16 = unsigned short;
using uint32 = unsigned;
using uint64 = unsigned long long;

// The largest value of a signed type.
template <class Integer>
constexpr Integer MOST = Integer((uint64{1} << (8 * sizeof(Integer) - 1)) - 1);

template <bool CONDITION, class Chosen, class Otherwise>
struct TypeChoice {
  using Type = Chosen;
};
template <class Chosen, class Otherwise>
struct TypeChoice<false, Chosen, Otherwise> {
  using Type = Otherwise;
};
template <bool CONDITION, class Chosen, class Otherwise>
using Either = typename TypeChoice<CONDITION, Chosen, Otherwise>::Type;

#ifdef __CUDACC__
#define UNROLLED _Pragma("unroll")

inline int count_bits(uint32 bits) { return __popc(bits); }
inline int lowest_bit(uint32 bits) { return __ffs(bits) - 1; }
inline int highest_bit(uint32 bits) { return 31 - __clz(bits); }
#else
#define UNROLLED _Pragma("GCC unroll 32")

inline int lowest_bit(uint32 bits) { return __builtin_ctz(bits); }
inline int highest_bit(uint32 bits) { return 31 - __builtin_clz(bits); }

// CUDA has these built in.
inline int min(int one, int other) { return other < one ? other : one; }
inline int max(int one, int other) { return other > one ? other : one; }
inline int64 min(int64 one, int64 other) { return other < one ? other : one; }
inline int64 max(int64 one, int64 other) { return other > one ? other : one; }
#endif

// Takes the lowest member out of a set of bits.
inline int pop_bit(uint32& bits) {
  const int lowest = lowest_bit(bits);
  bits &= bits - 1;
  return lowest;
}

// A choice with no branch, for conditions that no processor could predict.
template <class Integer>
Integer where(bool condition, Integer chosen, Integer otherwise) {
#if defined(__CUDACC__)
  return condition ? chosen : otherwise;
#elif defined(__clang__)
  return __builtin_unpredictable(condition) ? chosen : otherwise;
#else
  asm("" : "+r"(chosen), "+r"(otherwise));  // else GCC moves their making into branches
  return __builtin_expect_with_probability(condition, true, 0.5) ? chosen : otherwise;
#endif
}

// With 64 bits, so that sums and products cannot overflow.
inline int64 widened(int value) { return value; }

template <class Value>
void swap(Value& one, Value& other) {
  const Value first = one;
  one = other;
  other = first;
}
