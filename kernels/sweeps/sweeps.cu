// Annealing in sweeps, for the makespan of large shops.
//
// A move is judged by the longest path through the operations that it touches, critical or not.
// That takes constant time, so one pass over the rows makes thousands of moves where tabu search
// makes one. A step sweeps backwards and then forwards. One thread owns the search.

#include "core/floor.h"
#include "sweeps/sweep.h"

class Sweeps {
 public:
  Sweeps(Sizes sizes, Arena& arena)
      : chains(sizes, arena),
        order(arena.take<int>(sizes.operations)),
        passed(arena.take<int>(sizes.operations)),
        buckets(arena.take<int>(sizes.operations + 1)),
        fronts(arena.take<int>(sizes.machines)),
        decoding{arena.take<int>(Floor<TALLIES>::word_count(sizes) * MEMBERS)} {}

  void advance(const Shop& shop, const Searching& searching, Search& search, int* chromosome) {
    sync();  // all have read the record
    if (!is_leader()) return;
    if (!search.is_loaded) {
      search.best_cost = cost_of_chromosome(shop, search, chromosome, decoding);
      chains.load(shop, chromosome, order);
      Sweep<FORWARDS>(shop, chains, 1, fronts, passed).only_time(order);
      search.is_loaded = true;
    }
    const int pause = min(search.step + searching.slice_steps, int64{search.steps});
    for (; search.step < pause && search.best_cost > search.bound; ++search.step) {
      sweep<BACKWARDS>(shop, searching, search);
      sweep<FORWARDS>(shop, searching, search);
      keep_if_best(shop, search, chromosome);
    }
    if (search.best_cost <= search.bound) search.steps = search.step;
  }

 private:
  // Sweeps are numbered from 1, which only times the schedule.
  template <int DIRECTION>
  void sweep(const Shop& shop, const Searching& searching, const Search& search) const {
    const int number = 2 * (search.step + 1) + DIRECTION;
    const Judge judge{temperature_at(search, search.step), searching.exponentials,
                      search.time_penalty};
    sort_for<DIRECTION>(shop);
    Sweep<DIRECTION>(shop, chains, number, fronts, passed)
        .run(order, judge, derive(search.key, number));
  }

  // From the last sweep's order: backwards by falling starts, and forwards by falling lengths of
  // the paths from their ends. A counting sort into as many buckets as rows is near enough.
  template <int DIRECTION>
  void sort_for(const Shop& shop) const {
    const int rows = shop.operation_count;
    const auto time_at = [&](int row) {
      const Link& link = chains.links[passed[row]];
      return (DIRECTION == BACKWARDS ? link.end : link.tail) - link.time;
    };
    const int64 scale = (int64{rows} << 32) / (Alone::largest(rows, time_at) + int64{1});
    const auto bucket_at = [&](int row) { return rows - 1 - int(time_at(row) * scale >> 32); };
    for (int bucket = 0; bucket <= rows; ++bucket) buckets[bucket] = 0;
    for (int row = 0; row < rows; ++row) ++buckets[bucket_at(row) + 1];
    for (int bucket = 0; bucket < rows; ++bucket) buckets[bucket + 1] += buckets[bucket];
    for (int row = rows - 1; row >= 0; --row) order[buckets[bucket_at(row)]++] = passed[row];
  }

  void keep_if_best(const Shop& shop, Search& search, int* chromosome) const {
    int* const genes = order;
    for (int row = 0; row < shop.operation_count; ++row) genes[row] = chains.genes[passed[row]];
    const int64 cost = cost_of_chromosome(shop, search, genes, decoding);
    if (cost >= search.best_cost) return;
    search.best_cost = cost;
    for (int row = 0; row < shop.operation_count; ++row) chromosome[row] = genes[row];
  }

  Chains chains;
  int *order, *passed;  // links, before a sweep and after
  int *buckets, *fronts;
  Words decoding;
};

SEARCH(Sweeps)
