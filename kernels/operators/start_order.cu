// The canonical order of a chromosome's rows, and how alike two chromosomes are.

#include "core/floor.h"
#include "operators/breeding.h"
#include "operators/buckets.h"

constexpr int NOTHING = -1;

// Moves a row up past later rows, and past tied rows of higher jobs unless it waits for one.
inline void insert(const Shop& shop, int* genes, Words times, int row) {
  const int gene = genes[row], time = times[row];
  const Option option = shop.options[gene];
  int target = row;
  for (int above = row - 1; above >= 0 && times[above] >= time; --above) {
    const Option other = shop.options[genes[above]];
    if (times[above] == time && (other.job == option.job || other.machine == option.machine)) break;
    if (times[above] > time || other.job > option.job) target = above;
  }
  for (; row > target; --row) genes[row] = genes[row - 1], times[row] = times[row - 1];
  genes[target] = gene, times[target] = time;
}

// Takes the earliest row whose predecessors are placed, again and again; ties go to the lowest job.
// No row is earlier than its predecessors, so this is a stable sort followed by care for ties.
OPERATOR(restore_start_order) {
  const Shop& shop = order.shop;
  int* const genes = order.target;
  const int rows = order.rows;
  Floor<ONLY_CLOCKS> floor(shop, scratch);
  const Words times = scratch.take(rows);
  const Words unsorted = scratch.take(rows), unsorted_times = scratch.take(rows);

  floor.clear();
  int latest = 0;
  bool has_zero_times = false;
  for (int row = 0; row < rows; ++row) {
    const Placing placing = floor.place(genes[row]);
    times[row] = shop.attached ? placing.times.setup_start : placing.times.start;
    latest = max(latest, placing.times.start);
    has_zero_times |= placing.work.time == 0;
  }
  // Only with zero times can a row wait for one that it ties with. Without, ties go by job alone,
  // and a stable sort from the order of the operations leaves them right.
  for (int row = 0; row < rows; ++row) {
    const int entry = has_zero_times ? row : shop.option_operations[genes[row]];
    unsorted[entry] = genes[row], unsorted_times[entry] = times[row];
  }
  spread(unsorted_times, rows, 0, latest, scratch, [&](int entry, int row) {
    genes[row] = unsorted[entry], times[row] = unsorted_times[entry];
  });
  for (int row = 1; row < rows; ++row)
    if (times[row - 1] - times[row] >= !has_zero_times) insert(shop, genes, times, row);
}

// A hash of the sequence on each machine: equal for equal schedules, in whatever row order.
OPERATOR(fingerprint) {
  const Words last_gene = scratch.take_filled(order.shop.machine_count, NOTHING);
  uint64 sum = 0;
  for (int row = 0; row < order.rows; ++row) {
    const int gene = order.target[row];
    int& last = last_gene[order.shop.options[gene].machine];
    const uint64 bits = ((uint64(last) << 32) + gene) * 0x9E3779B97F4A7C15;
    sum += (bits ^ bits >> 29) * 0xBF58476D1CE4E5B9;
    last = gene;
  }
  *order.answer = sum;
}

// How many rows an operation lies from its row in `first`, in the mean and in 1 / `ONE`, rounded
// up. One that is on another machine there counts half of all rows more.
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
