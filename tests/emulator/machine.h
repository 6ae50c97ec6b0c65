// What a translated kernel and the driver know of each other.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>

using Word = uint64_t;

struct Fault { const char* cause; };

struct Range {
  Word first = 0, size = 0;
  bool holds(Word address, Word bytes) const {
    return address >= first && bytes <= size && address - first <= size - bytes;
  }
};

struct Thread {
  unsigned tid[3], ntid[3], ctaid[3], nctaid[3], dynamic_shared;
  void** arguments;
  Range shared, local;
  void (*check_global)(Thread&, Word address, Word bytes, int site);  // site < 0: a store
};

constexpr int FINISHED = -1;

struct Kernel {
  // Runs a thread from a barrier (0 is the start) to the next one, whose number it returns.
  int (*resume)(Thread&, Word* registers, int barrier);
  int registers, static_shared, local_bytes;
};

template <typename Value>
inline Value* access(Thread& thread, Word address, Word count, int site) {
  const Word bytes = count * sizeof(Value);
  if (address % bytes) throw Fault{"misaligned address"};
  if (!thread.shared.holds(address, bytes) && !thread.local.holds(address, bytes))
    thread.check_global(thread, address, bytes, site);
  return reinterpret_cast<Value*>(address);
}

inline Word in_shared(Thread& thread, uint32_t offset) {
  if (offset >= thread.shared.size) throw Fault{"address outside shared memory"};
  return thread.shared.first + offset;
}

inline Word bit_mask(Word bits) { return bits >= 64 ? ~Word{0} : (Word{1} << bits) - 1; }

inline Word permute_bytes(uint32_t low, uint32_t high, uint32_t selectors) {
  const Word bytes = Word{high} << 32 | low;
  Word result = 0;
  for (int place = 0; place < 4; ++place, selectors >>= 4) {
    const Word byte = bytes >> 8 * (selectors & 7) & 0xFF;
    result |= (selectors & 8 ? (byte >> 7) * 0xFF : byte) << 8 * place;
  }
  return result;
}

inline double as_double(Word bits) { double value; std::memcpy(&value, &bits, 8); return value; }
inline Word as_bits(double value) { Word bits; std::memcpy(&bits, &value, 8); return bits; }
