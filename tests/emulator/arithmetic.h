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
