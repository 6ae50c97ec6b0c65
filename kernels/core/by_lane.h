// A value for each of the `LANES` lanes: an array on a CPU, and on a GPU a register of each thread.
#pragma once

#include "core/lanes.h"

constexpr int OWN_LANES = LANES / MEMBERS;

template <class Cell>
class ByLane {
 public:
  using Values = Lanes<Cell, LANES>;
  using Number = typename Values::Number;

  ByLane() = default;
  ByLane(const Values& values) { values.store(cells); }

  // Of a lane of this member's.
  Number& operator[](int lane) { return cells[MEMBERS == 1 ? lane : 0]; }
  Number operator[](int lane) const { return cells[MEMBERS == 1 ? lane : 0]; }

  // Of any one lane, which the whole team asks for.
  Number of(int lane) const { return from_member(lane, (*this)[lane]); }

  Values all() const { return Values::load(cells); }

 private:
  Number cells[OWN_LANES];
};

// Calls `visit` for each lane of this member's.
template <class Visit>
void for_own_lanes(Visit visit) {
  for (int turn = 0; turn < OWN_LANES; ++turn) visit(turn + member());
}

template <class Cell>
bool is_sorted(const ByLane<Cell>& keys) {
#ifdef __CUDACC__
  return !anyone(from_member(max(member() - 1, 0), keys[member()]) > keys[member()]);
#else
  Cell previous[1 + LANES];
  previous[0] = keys[0];
  keys.all().store(previous + 1);
  return !in_any_lane(Lanes<Cell, LANES>::load(previous) > keys.all());
#endif
}

// For each lane, how many keys come before its own. Keys are not negative; ties go by lane.
template <class Cell>
ByLane<Cell> ranks_of(const ByLane<Cell>& keys) {
#ifdef __CUDACC__
  // A vote on each bit in which the keys differ, from the lowest up.
  const int key = keys[member()] - least(keys[member()]);
  uint32 lesser = earlier_members();
  for (int rest = key; anyone(rest != 0); rest >>= 1) {
    const uint32 zeros = members_with(!(rest & 1));
    lesser = rest & 1 ? lesser | zeros : lesser & zeros;
  }
  return Lanes<Cell, LANES>(count_bits(lesser));
#else
  // A true comparison is -1 here.
  using Values = Lanes<Cell, LANES>;
  const Values own = keys.all(), lanes = Values::numbers();
  Values ranks = 0;
  UNROLLED
  for (int other = 0; other < LANES; ++other)
    ranks = ranks - (Values(keys[other]) + (lanes > other) < own);
  return ranks;
#endif
}
