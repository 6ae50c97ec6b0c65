// What a schedule costs: the one statement of it for all kernels.
//
// A `Schedule` is anything that has these, as single numbers or as lanes:
//   last_end(), end_of_strand(strand), load(machine), setup_time(machine), worker_load(worker),
//   moved()
// and a type `Fold`, which says who runs the loops over its jobs and machines.
#pragma once

#include "core/timing.h"

// Sets of measures, with a bit for each
constexpr uint32 PAPER_MEASURES = 1 << MAKESPAN | 1 << TOTAL_TARDINESS;
constexpr uint32 ALL_MEASURES = (1 << MEASURE_COUNT) - 1;
constexpr uint32 COMPILED_MEASURES = FEATURES.further_measures ? ALL_MEASURES : PAPER_MEASURES;
constexpr uint32 OF_DUE_DATES =
    1 << TOTAL_TARDINESS | 1 << WEIGHTED_TARDINESS | 1 << MAX_TARDINESS | 1 << LATE_JOBS;
constexpr uint32 OF_WORK = 1 << TOTAL_SETUP_TIME | 1 << TOTAL_WORKLOAD | 1 << MAX_WORKLOAD |
                           1 << ENERGY | 1 << MAX_WORKER_LOAD;

inline bool weighs(const Search& search, uint32 measures) {
  return search.weighted & measures & COMPILED_MEASURES;
}

// For a schedule that is one thread's own. Terms are not negative.
struct Alone {
  template <class Term>
  static auto sum(int count, Term term) {
    decltype(term(0)) result = 0;
    for (int index = 0; index < count; ++index) result += term(index);
    return result;
  }

  template <class Term>
  static auto largest(int count, Term term) {
    decltype(term(0)) result = 0;
    for (int index = 0; index < count; ++index) result = max(result, term(index));
    return result;
  }
};

// For one that the whole team measures.
struct Together {
  template <class Term>
  static int64 sum(int count, Term term) {
    int64 result = 0;
    for (int index : share(count)) result += term(index);
    return total(result);
  }

  template <class Term>
  static auto largest(int count, Term term) {
    decltype(term(0)) result = 0;
    for (int index : share(count)) result = max(result, term(index));
    return greatest(result);
  }
};

// A job's latest end, with its wait.
template <class Schedule>
auto completion(const Shop& shop, const Schedule& schedule, int job) {
  if (!FEATURES.graphs) return schedule.end_of_strand(job);
  const Job& record = shop.jobs[job];
  decltype(schedule.last_end()) latest = record.done_until;
  for (int turn = 0; turn < record.strand_count; ++turn)
    latest = max(latest, schedule.end_of_strand(record.first_strand + turn));
  return latest;
}

// It is found in the completion's own bits, which a due date may exceed at either end.
template <class T>
auto tardiness(T completion, int due) {
  const T due_in_range = min(max(due, 0), int{MOST<Time>});
  return widened(max(completion, due_in_range) - due_in_range) + int64{max(-due, 0)};
}

// How long a machine is on until a time: all of it but its breaks.
template <class T>
T time_on(const Shop& shop, int machine, T until) {
  T on = until;
  if (!shop.has_breaks()) return on;
  Breaks breaks(shop, machine);
  for (; breaks.begin_by(until); ++breaks.next) {
    const T begin = breaks.next->begin, end = breaks.next->end;
    on = on - (min(max(until, begin), end) - begin);
  }
  return on;
}

// With the shop's past.
template <class Schedule>
auto measure(const Shop& shop, const Schedule& schedule, int which) {
  using Fold = typename Schedule::Fold;
  using Value = decltype(widened(schedule.last_end()));
  const auto late_by = [&](int job) {
    return tardiness(completion(shop, schedule, job), shop.jobs[job].due);
  };
  const auto weighted = [&](int job) { return late_by(job) * int64{shop.jobs[job].weight}; };
  const auto is_late = [&](int job) { return min(late_by(job), Value(1)); };
  const auto flow_time = [&](int job) {
    return widened(completion(shop, schedule, job) - shop.jobs[job].release);
  };
  const auto workload = [&](int machine) {
    return widened(schedule.load(machine)) + int64{shop.machines[machine].past_load};
  };
  const auto setup_time = [&](int machine) {
    return widened(schedule.setup_time(machine)) + int64{shop.machines[machine].past_setups};
  };
  const auto worker_load = [&](int worker) {
    return widened(schedule.worker_load(worker)) + int64{shop.workers[worker].past_load};
  };
  const int jobs = shop.job_count, machines = shop.machine_count;
  const Value past = FEATURES.further_measures ? shop.record.past[which] : 0;

  if (which == MAKESPAN) return max(past, widened(schedule.last_end()));
  if (which == TOTAL_TARDINESS || !FEATURES.further_measures)
    return past + Fold::sum(jobs, late_by);
  if (which == WEIGHTED_TARDINESS) return past + Fold::sum(jobs, weighted);
  if (which == MAX_TARDINESS) return max(past, Fold::largest(jobs, late_by));
  if (which == LATE_JOBS) return past + Fold::sum(jobs, is_late);
  if (which == TOTAL_FLOW_TIME) return past + Fold::sum(jobs, flow_time);
  if (which == TOTAL_SETUP_TIME) return Fold::sum(machines, setup_time);
  if (which == TOTAL_WORKLOAD) return Fold::sum(machines, workload);
  if (which == MAX_WORKLOAD) return Fold::largest(machines, workload);
  if (which == MOVED_OPERATIONS) return past + widened(schedule.moved());
  if (which == MAX_WORKER_LOAD) return Fold::largest(shop.worker_count, worker_load);

  using Moment = decltype(schedule.last_end());
  const Moment makespan = max(schedule.last_end(), Moment(int(shop.record.past[MAKESPAN])));
  return Fold::sum(machines, [&](int machine) {  // `ENERGY`
    const Machine& record = shop.machines[machine];
    const Value working = workload(machine), setting_up = setup_time(machine);
    const Value idle = widened(time_on(shop, machine, makespan)) - working - setting_up;
    return working * int64{record.work_power} + setting_up * int64{record.setup_power} +
           idle * int64{record.idle_power};
  });
}

// What a schedule costs a search: a weighted sum of its measures, steeper above their caps.
template <class Schedule>
auto cost_of(const Shop& shop, const Schedule& schedule, const Search& search) {
  using Value = decltype(widened(schedule.last_end()));
  Value cost = 0;
  for (uint32 rest = search.weighted; rest;) {
    const int which = pop_bit(rest);
    Value value = measure(shop, schedule, which);
    if (FEATURES.further_measures && search.steepness)
      value += max(value - search.caps[which], Value(0)) * search.steepness;
    cost += value * search.weights[which];
  }
  return cost;
}
