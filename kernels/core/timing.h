// When an operation starts: the one statement of it for all kernels.
//
// A job has an `arrival` at a machine, the work there has a `duration`, and `times_after` puts the
// two on the machine's calendar. A worker who is held joins the machine: the two are `ready` when
// the later is. `T` is a single number, or lanes.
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

// Whether time may pass between a job's end on one machine and its arrival on the next.
constexpr bool HAS_LAGS = FEATURES.transport || FEATURES.waits;

// When a job can be used on a machine, if it left the last one then.
template <class T>
T arrival(T left, T lag) {
  return HAS_LAGS ? left + lag : left;
}

// A setup of no length needs nobody.
template <class T>
auto holds_worker(int attendance, T setup) {
  return T(attendance) + min(setup, T(FEATURES.setups)) >= T(THROUGHOUT);
}

// When a worker who was held is free again.
template <class T>
T let_go(int attendance, Times<T> times) {
  return where(T(attendance) == T(THROUGHOUT), times.end, times.start);
}

// The working time for which a worker is held.
template <class T>
T worked(int attendance, Work<T> work) {
  return work.setup * T(attendance != UNATTENDED) + work.time * T(attendance == THROUGHOUT);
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

  Breaks(const Shop& shop, int machine)
      : Breaks(shop, machine, shop.machines[machine].first_break) {}
  Breaks(const Shop& shop, const Ties& ties)
      : next(shop.breaks + ties.first_break), stop(shop.breaks + ties.break_stop) {}

  // Those that are not over at a time in some lane, found by bisection.
  template <class T>
  Breaks after(T time) const {
    Breaks later = *this;
    for (int count = stop - next; count > 1; count -= count / 2)
      later.next += where(in_any_lane(time < later.next[count / 2 - 1].end), 0, count / 2);
    later.pass(time);
    return later;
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

// Whether the breaks of an option's worker count.
inline bool has_resting_worker(const Ties& ties) {
  return FEATURES.workers && FEATURES.breaks && ties.first_break < ties.break_stop;
}

// The setup keeps to the `shared` breaks of machine and setter, and the processing to the
// machine's.
template <class T>
Times<T> paused_with_setter(const Shop& shop, Breaks own, Breaks shared, T arrived, T ready,
                            Work<T> work) {
  const T none = 0;
  const T begin = paused(shop, shared, arrived, ready, {work.setup, none}).setup_start;
  const T set_up = paused(shop, shared, begin, begin, {none, work.setup}).end;
  const auto has_setup = work.setup > none;
  Times<T> times = paused(shop, own, arrived, where(has_setup, set_up, ready), {none, work.time});
  times.setup_start = where(has_setup, begin, times.start);
  return times;
}

// Likewise, for the earliest start of a block.
template <class T>
T in_gap_with_setter(Breaks own, Breaks shared, T start, Work<T> work) {
  for (;;) {
    const T attended = where(work.setup > T(0), in_gap(shared, start, work.setup), start);
    start = in_gap(own, attended, work.setup + work.time);
    if (!in_any_lane(start != attended)) return start;
  }
}

// For whoever keeps no track of the breaks, and for every worker who has any.
template <class T>
Times<T> times_on(const Shop& shop, int machine, const Ties& ties, T arrived, T ready,
                  Work<T> work) {
  const Times<T> plain = times_after(shop, arrived, ready, work);
  if (!shop.has_breaks()) return plain;
  const bool rests = has_resting_worker(ties);
  const Breaks shared = (rests ? Breaks(shop, ties) : Breaks(shop, machine)).after(ready);
  if (!rests || ties.attendance == THROUGHOUT)
    return times_after(shop, arrived, ready, work, shared);
  if (!shared.begin_by(plain.end)) return plain;

  const Breaks own = Breaks(shop, machine).after(ready);
  if (!shop.avoids_breaks) return paused_with_setter(shop, own, shared, arrived, ready, work);
  const T setup_start = in_gap_with_setter(own, shared, plain.setup_start, work);
  return {setup_start, setup_start + work.setup, setup_start + work.setup + work.time};
}
