// When an operation starts: the one statement of it for all kernels.
//
// A job has an `arrival` at a machine, the work there has a `duration`, and `times_after` puts the
// two on the machine's calendar. `T` is a single number, or lanes.
#pragma once

#include "core/lanes.h"
#include "core/shop.h"

// In working time.
template <class T>
struct Work {
  T setup, time;
};

template <class T>
struct Times {
  T setup_start, start, end;
};

// When a job can be used on a machine, if it was free at `left` and has that far to go.
template <class T>
T arrival(T left, T travel) {
  return FEATURES.transport ? left + travel : left;
}

// What the listed work takes as the machine's `position`-th, counted from 1.
inline Work<int> duration(const Shop& shop, Work<int> listed, int position) {
  if (!shop.has_learning()) return listed;
  const uint64 factor = shop.factors[position], half = uint64{1} << 31;
  const auto learned = [&](uint32 ticks) { return int((ticks * factor + half) >> 32); };
  return {shop.learns_setups ? learned(listed.setup) : listed.setup, learned(listed.time)};
}

// How much of a setup holds the job as well as the machine: all of it, or none.
template <class T>
T attached_part(const Shop& shop, T setup) {
  return setup & T(shop.attached);
}

// The earliest start of processing, were there no breaks.
template <class T>
T start_after(const Shop& shop, T arrived, T machine_ready, T setup) {
  if (!FEATURES.setups) return max(arrived, machine_ready);
  return max(arrived + attached_part(shop, setup), machine_ready + setup);
}

// The mirror of `start_after`: the longest path from an operation's end. It leaves by the job, or
// by the machine's next operation. A job's tail includes the `attached_part` of its next setup.
template <class T>
T tail_after(T job_tail, T next_setup, T next_tail) {
  return max(job_tail, FEATURES.setups ? next_setup + next_tail : next_tail);
}

// A machine's breaks from one of them on.
struct Breaks {
  const Break *next, *stop;

  Breaks(const Shop& shop, int machine, int index)
      : next(shop.breaks + index), stop(shop.breaks + shop.machines[machine].break_stop) {}

  // Those that are not over at a time, found by bisection.
  static Breaks after(const Shop& shop, int machine, int time) {
    Breaks breaks(shop, machine, shop.machines[machine].first_break);
    for (int count = breaks.stop - breaks.next; count > 1; count -= count / 2)
      breaks.next += where(breaks.next[count / 2 - 1].end <= time, count / 2, 0);
    breaks.pass(time);
    return breaks;
  }

  // Drops those that are over at the time, in every lane.
  template <class T>
  void pass(T time) {
    while (next < stop && !in_any_lane(time < next->end)) ++next;
  }

  template <class T>
  bool begin_by(T time) const {
    return next < stop && in_any_lane(time >= next->begin);
  }

  int next_begin() const { return next < stop ? next->begin : MOST<int>; }
  int index(const Shop& shop) const { return next - shop.breaks; }
};

// Takes the breaks out of the time, applies the plain rule, and puts them back.
template <class T>
Times<T> paused(const Shop& shop, Breaks breaks, T arrived, T ready, Work<T> work) {
  arrived = max(arrived, ready);
  T worked_at_arrival = arrived, worked_when_ready = ready;
  for (Breaks before = breaks; before.begin_by(arrived); ++before.next) {
    const T begin = before.next->begin, end = before.next->end;
    worked_at_arrival = worked_at_arrival - (min(max(arrived, begin), end) - begin);
    worked_when_ready = worked_when_ready - (min(max(ready, begin), end) - begin);
  }

  T start = start_after(shop, worked_at_arrival, worked_when_ready, work.setup);
  T setup_start = start - work.setup, done = start + work.time;
  for (; breaks.begin_by(done); ++breaks.next) {
    const T begin = breaks.next->begin, length = breaks.next->end - breaks.next->begin, none = 0;
    setup_start += where(setup_start >= begin, length, none);
    start += where(start >= begin, length, none);
    done += where(done > begin, length, none);
  }
  return {setup_start, start, max(start, done)};
}

// The earliest start of a block that overlaps no break.
template <class T>
T in_gap(Breaks breaks, T start, T length) {
  for (; breaks.begin_by(start + length); ++breaks.next) {
    const T begin = breaks.next->begin, end = breaks.next->end;
    start = where((start < end) & (start + length > begin), end, start);
  }
  return start;
}

// On a machine that has no break ahead.
template <class T>
Times<T> times_after(const Shop& shop, T arrived, T ready, Work<T> work) {
  const T start = start_after(shop, arrived, ready, work.setup);
  return {start - work.setup, start, start + work.time};
}

// The machine's earlier breaks must be over when it is `ready`.
template <class T>
Times<T> times_after(const Shop& shop, T arrived, T ready, Work<T> work, Breaks breaks) {
  const Times<T> plain = times_after(shop, arrived, ready, work);
  if (!breaks.begin_by(plain.end)) return plain;
  if (!shop.avoids_breaks) return paused(shop, breaks, arrived, ready, work);
  const T setup_start = in_gap(breaks, plain.setup_start, work.setup + work.time);
  return {setup_start, setup_start + work.setup, setup_start + work.setup + work.time};
}

// For whoever keeps no track of the machine's breaks.
template <class T>
Times<T> times_on(const Shop& shop, int machine, T arrived, T ready, Work<T> work) {
  if (!shop.has_breaks()) return times_after(shop, arrived, ready, work);
  return times_after(shop, arrived, ready, work, Breaks::after(shop, machine, ready));
}
