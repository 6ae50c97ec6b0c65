// The jobs in the order in which they should be served, as far as that shows before dispatching.
//
// The order blends two classic rules: the earliest due date, and the least work for its weight.
// Where jobs branch it lists their strands, each behind those that it waits for.
#pragma once

#include "core/measures.h"
#include "core/random.h"
#include "search/searching.h"

// No job counts as more than so many times lighter than the mean, not even one of weight 0.
constexpr int MOST_LIGHTNESS = 16;

class JobList {
 public:
  JobList(Sizes sizes, Arena& arena)
      : work(arena.take<int64>(sizes.strands)),
        strands(arena.take<int>(sizes.strands)),
        dates(arena.take<int64>(sizes.strands)) {}

  // By the whole team. A tick of a job's `work` counts as `work_weight` / `ONE` ticks of its due
  // date, and more for a light job. Chance adds up to the search's `blur`.
  void sort(const Shop& shop, const Search& search, int work_weight, uint64 key) const {
    const auto weight_of = [&](int job) { return shop.jobs[job].weight; };
    const int64 all_weight =
        weighs(search, 1 << WEIGHTED_TARDINESS) ? Together::sum(shop.job_count, weight_of) : 0;
    for (int strand : share(shop.strand_count)) {
      const Job& record = shop.jobs[shop.job_of(strand)];
      const int due =
          weighs(search, OF_DUE_DATES) ? max(record.due, record.release) : record.release;
      const int64 delay =
          work[strand] * work_weight * lightness(shop, record, all_weight) / (ONE * ONE);
      strands[strand] = strand, dates[strand] = due + delay + draw(key, strand, search.blur + 1u);
    }
    sync();
    if (is_leader()) bring_forward(shop), sort_by_dates(shop.strand_count);
    sync();
  }

  int64* work;  // by strand: the search fills it in
  int* strands;

 private:
  // The mean weight over the job's own, in 1 / `ONE`.
  static int64 lightness(const Shop& shop, const Job& job, int64 all_weight) {
    constexpr int64 LIGHTEST = ONE * MOST_LIGHTNESS;
    if (all_weight == 0) return ONE;
    return job.weight ? min(ONE * all_weight / shop.job_count / job.weight, LIGHTEST) : LIGHTEST;
  }

  // A strand is due before any that waits for it.
  void bring_forward(const Shop& shop) const {
    for (int rank = shop.has_arcs() * shop.strand_count - 1; rank >= 0; --rank) {
      const int strand = shop.strands[rank].in_order;
      for (const Arc& arc : shop.forks(strand))
        dates[strand] = min(dates[strand], dates[arc.strand] - 1);
    }
  }

  // Shell's sort. Ties go by the strands' numbers.
  void sort_by_dates(int count) const {
    const auto precedes = [&](int one, int other) {
      return dates[one] != dates[other] ? dates[one] < dates[other] : one < other;
    };
    for (int gap = count; gap > 1;) {
      gap = max(gap / 3, 1);
      for (int last = gap; last < count; ++last)
        for (int at = last; at >= gap && precedes(strands[at], strands[at - gap]); at -= gap)
          swap(strands[at], strands[at - gap]);
    }
  }

  int64* dates;
};
