// The jobs in the order in which they should be served, as far as that shows before dispatching.
//
// The order blends two classic rules: the earliest due date, and the least work for its weight.
#pragma once

#include "core/measures.h"
#include "core/random.h"
#include "search/searching.h"

constexpr uint32 OF_DUE_DATES =
    1 << TOTAL_TARDINESS | 1 << WEIGHTED_TARDINESS | 1 << MAX_TARDINESS | 1 << LATE_JOBS;
// No job counts as more than so many times lighter than the mean, not even one of weight 0.
constexpr int MOST_LIGHTNESS = 16;

class JobList {
 public:
  JobList(Sizes sizes, Arena& arena)
      : work(arena.take<int64>(sizes.jobs)),
        jobs(arena.take<int>(sizes.jobs)),
        dates(arena.take<int64>(sizes.jobs)) {}

  // By the whole team. A tick of a job's `work` counts as `work_weight` / `ONE` ticks of its due
  // date, and more for a light job. Chance adds up to the search's `blur`.
  void sort(const Shop& shop, const Search& search, int work_weight, uint64 key) const {
    const auto weight_of = [&](int job) { return shop.jobs[job].weight; };
    const int64 all_weight =
        weighs(search, 1 << WEIGHTED_TARDINESS) ? Together::sum(shop.job_count, weight_of) : 0;
    for (int job : share(shop.job_count)) {
      const Job& record = shop.jobs[job];
      const int due =
          weighs(search, OF_DUE_DATES) ? max(record.due, record.release) : record.release;
      const int64 delay =
          work[job] * work_weight * lightness(shop, record, all_weight) / (ONE * ONE);
      jobs[job] = job, dates[job] = due + delay + draw(key, job, search.blur + 1u);
    }
    sync();
    if (is_leader()) sort_by_dates(shop.job_count);
    sync();
  }

  int64* work;  // by job: the search fills it in
  int* jobs;

 private:
  // The mean weight over the job's own, in 1 / `ONE`.
  static int64 lightness(const Shop& shop, const Job& job, int64 all_weight) {
    constexpr int64 LIGHTEST = ONE * MOST_LIGHTNESS;
    if (all_weight == 0) return ONE;
    return job.weight ? min(ONE * all_weight / shop.job_count / job.weight, LIGHTEST) : LIGHTEST;
  }

  // Shell's sort. Ties go by the jobs' numbers.
  void sort_by_dates(int count) const {
    const auto precedes = [&](int one, int other) {
      return dates[one] != dates[other] ? dates[one] < dates[other] : one < other;
    };
    for (int gap = count; gap > 1;) {
      gap = max(gap / 3, 1);
      for (int last = gap; last < count; ++last)
        for (int at = last; at >= gap && precedes(jobs[at], jobs[at - gap]); at -= gap)
          swap(jobs[at], jobs[at - gap]);
    }
  }

  int64* dates;
};
