// Chromosomes from the encodings that other algorithms use: two vectors, and random keys.

#include "operators/buckets.h"
#include "operators/converting.h"
#include "operators/next_operations.h"

inline int gene_on(const Shop& shop, const int* table, int index, int machine) {
  if (table) return table[index * shop.machine_count + machine];
  const Operation operation = shop.operations[index];
  for (int choice = 0; choice < operation.option_count; ++choice)
    if (shop.options[operation.first_option + choice].machine == machine)
      return operation.first_option + choice;
  return NO_GENE;
}

// Returns whether they are sound.
template <class Integer>
bool read_vectors(const Converting& converting, int64 index, Words scratch) {
  const Shop shop(converting.tables, 0);
  const int rows = shop.operation_count;
  const Integer* jobs = static_cast<const Integer*>(converting.sequences) + index * rows;
  const Integer* machines = static_cast<const Integer*>(converting.machines) + index * rows;
  int* const genes = converting.genes + index * rows;
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < rows; ++row) {
    if (uint64(jobs[row]) >= uint64(shop.job_count)) return false;
    const int operation = next_operations.advance(jobs[row]);
    if (operation >= rows || uint64(machines[operation]) >= uint64(shop.machine_count))
      return false;
    genes[row] = gene_on(shop, converting.gene_of, operation, machines[operation]);
    if (genes[row] == NO_GENE) return false;
  }
  for (int job = 0; job < shop.job_count; ++job)
    if (next_operations.next_operation(job) != Shop::successor(shop.last_operation(job)))
      return false;
  return true;
}

template <class Integer>
void convert_vectors(const Converting& converting, int index, Words scratch) {
  converting.is_malformed[index] = !read_vectors<Integer>(converting, index, scratch);
}

FOR_EACH_ITEM(from_vectors_int32, Converting, convert_vectors<int32>)
FOR_EACH_ITEM(from_vectors_int64, Converting, convert_vectors<int64>)

// Of a random key, so many bits behind the point count.
constexpr int KEY_BITS = 30;
// A double's layout. Keys are read as their bits, which keeps floating point out of the kernels.
constexpr int FRACTION_BITS = 52, EXPONENT_BIAS = 1023;
constexpr uint64 LEADING_DIGIT = uint64{1} << FRACTION_BITS;
constexpr uint64 BITS_OF_ONE = EXPONENT_BIAS * LEADING_DIGIT, BITS_OF_MINUS_ZERO = uint64{1} << 63;

// Of a double from 0 to 1, rounded down and kept below 1.
inline int fixed_point(uint64 bits) {
  const int exponent = int(bits >> FRACTION_BITS & (2 * EXPONENT_BIAS + 1)) - EXPONENT_BIAS;
  const int64 digits = bits % LEADING_DIGIT + LEADING_DIGIT;
  const int shift = min(max(FRACTION_BITS - KEY_BITS - exponent, 0), FRACTION_BITS + 1);
  return min(digits >> shift, (int64{1} << KEY_BITS) - 1);
}

// Each operation's job, by rising key.
inline void sort_jobs(const Shop& shop, Words keys, int* jobs, Words scratch) {
  const int rows = shop.operation_count;
  const Words ranked = scratch.take(rows);
  int lowest = keys[0], highest = keys[0];
  for (int operation = 0; operation < rows; ++operation)
    lowest = min(lowest, keys[operation]), highest = max(highest, keys[operation]);
  spread(keys, rows, lowest, highest, scratch, [&](int operation, int row) {
    ranked[row] = keys[operation], jobs[row] = shop.operations[operation].job;
  });

  for (int unsorted = 1; unsorted < rows; ++unsorted) {
    const int key = ranked[unsorted], job = jobs[unsorted];
    int row = unsorted;
    for (; row > 0 && ranked[row - 1] > key; --row)
      ranked[row] = ranked[row - 1], jobs[row] = jobs[row - 1];
    ranked[row] = key, jobs[row] = job;
  }
}

// The first key of each operation gives its job a row. The second picks one of its machines.
inline void convert_keys(const Converting& converting, int64 index, Words scratch) {
  const Shop shop(converting.tables, 0);
  const int rows = shop.operation_count;
  const uint64* bits = static_cast<const uint64*>(converting.sequences) + 2 * index * rows;
  int* const genes = converting.genes + index * rows;
  const Words keys = scratch.take(2 * rows);

  bool is_malformed = false;
  for (int place = 0; place < 2 * rows; ++place) {
    keys[place] = fixed_point(bits[place]);
    is_malformed |= (bits[place] > BITS_OF_ONE) & (bits[place] != BITS_OF_MINUS_ZERO);
  }
  converting.is_malformed[index] = is_malformed;
  if (is_malformed) return;

  sort_jobs(shop, keys, genes, scratch);
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < rows; ++row) {
    const int next = next_operations.advance(genes[row]);
    const Operation operation = shop.operations[next];
    const int choice = int64{keys[rows + next]} * operation.option_count >> KEY_BITS;
    genes[row] = operation.first_option + choice;
  }
}

FOR_EACH_ITEM(from_keys, Converting, convert_keys)
