// The machine arcs that were broken lately, and that no move may restore.
//
// It is a hash table without chains. An arc that falls on another's entry ends that one's ban
// early.
#pragma once

#include "core/random.h"
#include "search/moves.h"

class TabuList {
  // An entry has more bits of its arc's hash, and above those the first step at which the arc is
  // allowed again. That counts from the start of an era.
  static constexpr int TAG_BITS = 15, ERA = 1 << 15;
  static constexpr uint32 TAG = (1 << TAG_BITS) - 1;
  static constexpr int LONGEST_BAN = (1 << (32 - TAG_BITS)) - 1 - ERA;
  static constexpr int LEAST_ENTRIES = 512, ENTRIES_PER_OPERATION = 2;

 public:
  TabuList(Sizes sizes, Arena& arena)
      : size(max(LEAST_ENTRIES, ENTRIES_PER_OPERATION * sizes.operations)),
        entries(arena.take<uint32>(size)) {}

  void clear() const {
    for (int entry : share(size)) entries[entry] = 0;
  }

  // Whether one of the three arcs that an insertion on the machine would make is banned.
  bool forbids(const Graph& graph, int node, int machine, int after, uint32 step) const {
    const int place = graph.place(node);
    return is_banned(hash(machine, graph.node_at[after], node), step) |
           is_banned(hash(machine, node, graph.node_at[after + 1]), step) |
           is_banned(hash(graph.machine(node), graph.node_at[place - 1], graph.node_at[place + 1]),
                     step);
  }

  // Bans the three arcs that the move of a step is about to break, for so many of the next steps.
  void forbid_return(const Graph& graph, int node, int machine, int after, uint32 step,
                     int64 steps) const {
    const int place = graph.place(node), old_machine = graph.machine(node);
    const uint32 until = step % ERA + 1 + min(steps, int64{LONGEST_BAN});
    if (is_leader()) {
      ban(hash(old_machine, graph.node_at[place - 1], node), until);
      ban(hash(old_machine, node, graph.node_at[place + 1]), until);
      ban(hash(machine, graph.node_at[after], graph.node_at[after + 1]), until);
    }
    if ((step + 1) % ERA == 0) begin_era();
  }

 private:
  // The factors are arbitrary odd numbers.
  static uint32 hash(uint32 machine, uint32 before, uint32 behind) {
    return before * 0x9E3779B1 + behind * 0x85EBCA6B + machine * 0xC2B2AE35;
  }

  void ban(uint32 arc, uint32 until) const {
    entries[scaled(arc, size)] = until << TAG_BITS | (arc & TAG);
  }

  bool is_banned(uint32 arc, uint32 step) const {
    const uint32 entry = entries[scaled(arc, size)];
    return (entry >> TAG_BITS > step % ERA) & (((entry ^ arc) & TAG) == 0);
  }

  void begin_era() const {
    sync();
    for (int entry : share(size))
      entries[entry] = entries[entry] >> TAG_BITS > ERA ? entries[entry] - (ERA << TAG_BITS) : 0;
  }

  int size;
  uint32* entries;
};
