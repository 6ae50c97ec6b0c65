// What a translated kernel and the driver know of each other.
#pragma once
#include <cstdint>

using Word = uint64_t;

struct Fault { const char* cause; };

[[noreturn, gnu::noinline]] inline void fail(const char* cause) { throw Fault{cause}; }

struct Range {
  Word first = 0, size = 0;
  bool holds(Word address, Word bytes) const {
    return address >= first && bytes <= size && address - first <= size - bytes;
  }
};

// What a thread waits for at the end of a basic block.
enum Meeting {
  NONE, BARRIER, WARP_BARRIER,
  SHUFFLE_IDX, SHUFFLE_BFLY, VOTE_ANY, VOTE_ALL, VOTE_BALLOT,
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
};

constexpr int FINISHED = -1;

struct BasicBlock {
  int (*run)(Thread&, Word* registers);  // returns the next one
  int instructions;
};

// A `.const` or `.global` variable. Each kernel has its own copy, so none may write to it.
struct Table { Range range; bool is_global; };

struct Kernel {
  const BasicBlock* code;  // every loop's blocks come before those that follow the loop
  const Table* tables;     // an empty one ends them
  int registers, static_shared, local_bytes, most_threads;
};

inline void meet(Thread& thread, Meeting meeting, uint32_t mask, uint32_t value, uint32_t source) {
  if (mask != 0xFFFFFFFF) fail("a mask that leaves out a lane");
  thread.meeting = meeting, thread.value = value, thread.source = source;
}
