// The arcs of machines and workers that were broken lately, and that no move may restore.
//
// It is a hash table without chains. An arc that falls on another's entry ends that one's ban
// early.
#pragma once

#include "core/random.h"
#include "search/moves.h"

// A place in the sequence of a machine or a worker.
struct Niche {
  int owner, before, behind;

  bool operator!=(const Niche& other) const {
    return (owner != other.owner) | (before != other.before) | (behind != other.behind);
  }
};

// A node's way from one to another.
struct Transfer {
  int node;
  Niche from, to;
};

inline Transfer on_machines(const Graph& graph, int node, int machine, int after) {
  const Niche own{graph.machine(node), graph.machine_predecessor(node),
                  graph.machine_successor(node)};
  return {node, own, {machine, graph.node_at[after], graph.node_at[after + 1]}};
}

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

  // Whether one of the three arcs that it would make is banned.
  bool forbids(const Transfer& transfer, uint32 step) const {
    const auto [node, from, to] = transfer;
    return is_banned(hash(to.owner, to.before, node), step) |
           is_banned(hash(to.owner, node, to.behind), step) |
           is_banned(hash(from.owner, from.before, from.behind), step);
  }

  // Bans the three arcs that it is about to break, for so many of the next steps.
  void forbid_return(const Transfer& transfer, uint32 step, int64 steps) const {
    const auto [node, from, to] = transfer;
    const uint32 until = step % ERA + 1 + min(steps, int64{LONGEST_BAN});
    if (!is_leader()) return;
    ban(hash(from.owner, from.before, node), until);
    ban(hash(from.owner, node, from.behind), until);
    ban(hash(to.owner, to.before, to.behind), until);
  }

  void end_step(uint32 step) const {
    if ((step + 1) % ERA == 0) begin_era();
  }

 private:
  // The factors are arbitrary odd numbers.
  static uint32 hash(uint32 owner, uint32 before, uint32 behind) {
    return before * 0x9E3779B1 + behind * 0x85EBCA6B + owner * 0xC2B2AE35;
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
