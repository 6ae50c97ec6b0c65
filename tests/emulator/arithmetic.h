// The instructions that take more than an expression in C++.
#pragma once
#include "machine.h"

using Wide = unsigned __int128;

// The host traps on the least signed number over -1, and a GPU wraps.
template <typename Value>
bool is_minus_one(Value value) { return value < 0 && value == -1; }

template <typename Value>
Word quotient_of(Value dividend, Value divisor) {
  if (!divisor) fail("division by zero");
  return is_minus_one(divisor) ? -Word(dividend) : dividend / divisor;
}

template <typename Value>
Word remainder_of(Value dividend, Value divisor) {
  if (!divisor) fail("division by zero");
  return is_minus_one(divisor) ? 0 : dividend % divisor;
}

inline Word bit_mask(Word bits) { return bits >= 64 ? ~Word{0} : (Word{1} << bits) - 1; }

inline Word insert_field(Word field, Word whole, uint8_t place, uint8_t length) {
  if (place >= 64) return whole;
  return whole & ~(bit_mask(length) << place) | (field & bit_mask(length)) << place;
}

inline Word unsigned_field(Word whole, uint8_t place, uint8_t length) {
  return place >= 64 ? 0 : whole >> place & bit_mask(length);
}

inline Word signed_field(int64_t whole, uint8_t place, uint8_t length) {
  if (length == 0) return 0;
  const int spare = length < 64 ? 64 - length : 0;
  return int64_t(Word(whole >> (place < 64 ? place : 63)) << spare) >> spare;
}

inline Word reverse_bits(Word bits) {
  Word reversed = 0;
  for (; bits; bits &= bits - 1) reversed |= Word{1} << (63 - __builtin_ctzll(bits));
  return reversed;
}

// The highest bit that is not a sign bit, or -1.
template <typename Value>
int highest_bit(Value value) {
  if (value < 0) value = ~value;
  return value ? 63 - __builtin_clzll(value) : -1;
}

template <typename Value>
int shift_to_top(Value value) {
  const int place = highest_bit(value);
  return place < 0 ? -1 : 8 * sizeof(Value) - 1 - place;
}

inline Word by_truth_table(Word a, Word b, Word c, uint8_t table) {
  Word result = 0;
  for (int row = 0; row < 8; ++row)
    if (table >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
  return result;
}

inline Word permute_bytes(uint32_t low, uint32_t high, uint32_t selectors) {
  const Word bytes = Word{high} << 32 | low;
  Word result = 0;
  for (int place = 0; place < 4; ++place, selectors >>= 4) {
    const Word byte = bytes >> 8 * (selectors & 7) & 0xFF;
    result |= (selectors & 8 ? (byte >> 7) * 0xFF : byte) << 8 * place;
  }
  return result;
}

inline double as_double(Word bits) { double value; __builtin_memcpy(&value, &bits, 8); return value; }
inline Word as_bits(double value) { Word bits; __builtin_memcpy(&bits, &value, 8); return bits; }
