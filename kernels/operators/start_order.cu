// The canonical order of a chromosome's rows, and how alike two chromosomes are.

#include "core/floor.h"
#include "operators/breeding.h"
#include "operators/buckets.h"

constexpr int NOTHING = -1;

// `held` has the worker whom each operation holds.
inline bool waits_for(const Shop& shop, Words held, int earlier_gene, int later_gene) {
  const auto worker_of = [&](int gene) { return held[shop.option_operations[gene]]; };
  if (shop.has_workers() && worker_of(later_gene) != NOTHING &&
      worker_of(later_gene) == worker_of(earlier_gene))
    return true;
  return shop.precedes(earlier_gene, later_gene) ||
         shop.options[earlier_gene].machine == shop.options[later_gene].machine;
}

// Moves a row up past later rows, and past tied rows of higher strands unless it waits for one.
inline void insert(const Shop& shop, int* genes, Words times, Words held, int row) {
  const int gene = genes[row], time = times[row];
  const uint32 strand = shop.options[gene].strand;
  int target = row;
  for (int above = row - 1; above >= 0 && times[above] >= time; --above) {
    if (times[above] == time && waits_for(shop, held, genes[above], gene)) break;
    if (times[above] > time || shop.options[genes[above]].strand > strand) target = above;
  }
  for (; row > target; --row) genes[row] = genes[row - 1], times[row] = times[row - 1];
  genes[target] = gene, times[target] = time;
}

// Takes the earliest row whose predecessors are placed, again and again; ties go to the lowest
// strand.
// No row is earlier than its predecessors, so this is a stable sort followed by care for ties.
OPERATOR(restore_start_order) {
  const Shop& shop = order.shop;
  int* const genes = order.target;
  const int rows = order.rows;
  Floor<ONLY_CLOCKS> floor(shop, scratch);
  const Words times = scratch.take(rows), held = scratch.take(rows);
  const Words unsorted = scratch.take(rows), unsorted_times = scratch.take(rows);

  floor.clear();
  int latest = 0;
  bool may_wait_in_ties = false;
  for (int row = 0; row < rows; ++row) {
    const Placing placing = floor.place(genes[row]);
    times[row] = shop.attached ? placing.times.setup_start : placing.times.start;
    latest = max(latest, placing.times.start);
    const Ties& ties = shop.ties_of(genes[row]);
    may_wait_in_ties |= placing.work.time == 0 || ties.attendance == FOR_SETUP;
    if (shop.has_workers())
      held[shop.option_operations[genes[row]]] =
          holds_worker(ties.attendance, placing.work.setup) ? ties.worker : NOTHING;
  }
  // Only with zero times or setters can a row wait for one that it ties with. Without, ties go by
  // strand alone, and a stable sort from the order of the operations leaves them right.
  for (int row = 0; row < rows; ++row) {
    const int entry = may_wait_in_ties ? row : shop.option_operations[genes[row]];
    unsorted[entry] = genes[row], unsorted_times[entry] = times[row];
  }
  spread(unsorted_times, rows, 0, latest, scratch, [&](int entry, int row) {
    genes[row] = unsorted[entry], times[row] = unsorted_times[entry];
  });
  for (int row = 1; row < rows; ++row)
    if (times[row - 1] - times[row] >= !may_wait_in_ties) insert(shop, genes, times, held, row);
}

// A hash of the sequence of each machine and worker: equal for equal schedules, in whatever row
// order. That of a setter counts the rows without a setup too.
OPERATOR(fingerprint) {
  const Shop& shop = order.shop;
  const Words on_machine = scratch.take_filled(shop.machine_count, NOTHING);
  const Words of_worker = scratch.take_filled(shop.worker_count, NOTHING - 1);
  uint64 sum = 0;
  const auto append = [&](int& last, int gene) {
    const uint64 bits = ((uint64(last) << 32) + gene) * 0x9E3779B97F4A7C15;
    sum += (bits ^ bits >> 29) * 0xBF58476D1CE4E5B9;
    last = gene;
  };
  for (int row = 0; row < order.rows; ++row) {
    const int gene = order.target[row];
    append(on_machine[shop.options[gene].machine], gene);
    if (const Ties& ties = shop.ties_of(gene); ties.attendance)
      append(of_worker[ties.worker], gene);
  }
  *order.answer = sum;
}

// How many rows an operation lies from its row in `first`, in the mean and in 1 / `ONE`, rounded
// up. One that has another option there counts half of all rows more.
OPERATOR(distance) {
  const Words gene_of = scratch.take(order.rows), row_of = scratch.take(order.rows);
  for (int row = 0; row < order.rows; ++row) {
    const int gene = order.target[row], operation = order.shop.option_operations[gene];
    gene_of[operation] = gene, row_of[operation] = row;
  }
  int64 sum = 0;
  for (int row = 0; row < order.rows; ++row) {
    const int gene = order.first()[row], operation = order.shop.option_operations[gene];
    const int shift = row - row_of[operation];
    sum += max(shift, -shift) + (gene_of[operation] != gene) * (order.rows / 2);
  }
  *order.answer = (ONE * sum + order.rows - 1) / order.rows;
}
