// What a translated kernel and the driver know of each other.
#pragma once
#include <cstdint>

using Word = uint64_t;

constexpr int WARP = 32;
constexpr uint32_t ALL_LANES = 0xFFFFFFFF;

struct Fault { const char* cause; int site; };  // the site is 0 unless an access is at fault

[[noreturn]] inline void fail(const char* cause, int site = 0) { throw Fault{cause, site}; }

struct Range {
  Word first = 0, size = 0;
  bool holds(Word address, Word bytes) const {
    return address >= first && bytes <= size && address - first <= size - bytes;
  }
};

// What a thread waits for at the end of a basic block.
enum Meeting {
  NONE, BARRIER, WARP_BARRIER,
  SHUFFLE_IDX, SHUFFLE_BFLY, SHUFFLE_UP, SHUFFLE_DOWN,
  VOTE_ANY, VOTE_ALL, VOTE_BALLOT,
  REDUCE_ADD, REDUCE_AND, REDUCE_OR, REDUCE_XOR,
  REDUCE_MIN_S32, REDUCE_MIN_U32, REDUCE_MAX_S32, REDUCE_MAX_U32,
};

struct Thread {
  unsigned tid[3], ntid[3], ctaid[3], nctaid[3], dynamic_shared;
  void** arguments;
  Range shared, local;
  // They check an access, and return its address. The site of a store is negative.
  Word (*reach)(Thread&, Word address, unsigned bytes, int site);
  Word (*reach_shared)(Thread&, uint32_t offset, unsigned bytes, int site);
  Meeting meeting;
  uint32_t value, source, result;  // what it brings to the meeting, whose it wants, what it gets
  bool has_source;                 // false if a shuffle gives it back its own value
  unsigned index;                  // in its block
};

constexpr int FINISHED = -1;

// loading.py mirrors it, and the start of Kernel.
struct BasicBlock {
  int (*run)(Thread&, Word* registers);  // returns the next one
  int instructions;
  int64_t warps, lanes;  // that have run it in lockstep
  int64_t arrivals;      // of threads at the warp barrier that ends it
  bool ignores_barrier;
};

// A `.const` or `.global` variable. Each kernel has its own copy, so none may write to it.
struct Table { Range range; bool is_global; };

struct Kernel {
  BasicBlock* code;  // every loop's blocks come before those that follow the loop
  int block_count;
  int gpu_registers;  // of each thread, as the cubin says
  const Table* tables;  // an empty one ends them
  int registers, static_shared, local_bytes, most_threads;
};

inline void meet(Thread& thread, Meeting meeting, uint32_t value, uint32_t mask) {
  if (mask != ALL_LANES) fail("a mask that leaves out a lane");
  thread.meeting = meeting, thread.value = value;
}

// `bounds` holds the last lane that may be read, and the bits of a lane that name its segment.
inline void shuffle(Thread& thread, Meeting mode, uint32_t value, int operand, int bounds,
                    uint32_t mask) {
  const int lane = thread.index % WARP, step = operand & 31, segment = bounds >> 8 & 31;
  const int first = lane & segment, limit = first | (bounds & 31 & ~segment);
  const int source = mode == SHUFFLE_UP     ? lane - step
                     : mode == SHUFFLE_DOWN ? lane + step
                     : mode == SHUFFLE_BFLY ? lane ^ step
                                            : first | (step & ~segment);
  thread.has_source = mode == SHUFFLE_UP ? source >= limit : source <= limit;
  thread.source = thread.has_source ? source : lane;
  meet(thread, mode, value, mask);
}
