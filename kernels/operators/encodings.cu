// Chromosomes from the encodings that other algorithms use: two vectors, and random keys.

#include "operators/buckets.h"
#include "operators/converting.h"
#include "operators/next_operations.h"
#include "operators/precedence.h"

// Options are sorted by machine, and then by worker. The worker -1 is nobody.
inline int gene_on(const Shop& shop, const int* table, int index, int machine, int64 worker) {
  const Operation operation = shop.operations[index];
  const int first = table ? table[index * shop.machine_count + machine] : operation.first_option;
  if (table && (first == NO_GENE || !shop.has_workers())) return first;
  for (int gene = first; gene - operation.first_option < operation.option_count; ++gene) {
    const Ties& ties = shop.ties_of(gene);
    const int own = ties.attendance == UNATTENDED ? -1 : ties.worker;
    if (shop.options[gene].machine == machine && own == worker) return gene;
  }
  return NO_GENE;
}

// Returns whether they are sound.
template <class Integer>
bool read_vectors(const Converting& converting, int64 index, Words scratch) {
  const Shop shop(converting.tables, 0);
  const int rows = shop.operation_count;
  const auto own = [&](const void* all) { return static_cast<const Integer*>(all) + index * rows; };
  const Integer *strands = own(converting.sequences), *machines = own(converting.machines);
  int* const genes = converting.genes + index * rows;
  const Words all_scratch = scratch;
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < rows; ++row) {
    if (uint64(strands[row]) >= uint64(shop.strand_count)) return false;
    const int operation = next_operations.advance(strands[row]);
    if (operation >= rows || uint64(machines[operation]) >= uint64(shop.machine_count))
      return false;
    const int64 worker = shop.has_workers() ? own(converting.workers)[operation] : -1;
    genes[row] = gene_on(shop, converting.gene_of, operation, machines[operation], worker);
    if (genes[row] == NO_GENE) return false;
  }
  for (int strand = 0; strand < shop.strand_count; ++strand)
    if (next_operations.next_operation(strand) != Shop::successor(shop.last_operation(strand)))
      return false;
  restore_precedence(shop, genes, all_scratch);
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

// Each operation's strand, by rising key.
inline void sort_strands(const Shop& shop, Words keys, int* strands, Words scratch) {
  const int rows = shop.operation_count;
  const Words ranked = scratch.take(rows);
  int lowest = keys[0], highest = keys[0];
  for (int operation = 0; operation < rows; ++operation)
    lowest = min(lowest, keys[operation]), highest = max(highest, keys[operation]);
  spread(keys, rows, lowest, highest, scratch, [&](int operation, int row) {
    ranked[row] = keys[operation], strands[row] = shop.operations[operation].strand;
  });

  for (int unsorted = 1; unsorted < rows; ++unsorted) {
    const int key = ranked[unsorted], strand = strands[unsorted];
    int row = unsorted;
    for (; row > 0 && ranked[row - 1] > key; --row)
      ranked[row] = ranked[row - 1], strands[row] = strands[row - 1];
    ranked[row] = key, strands[row] = strand;
  }
}

// The first key of each operation gives its strand a row. The second picks one of its options.
inline void convert_keys(const Converting& converting, int64 index, Words scratch) {
  const Shop shop(converting.tables, 0);
  const int rows = shop.operation_count;
  const uint64* bits = static_cast<const uint64*>(converting.sequences) + 2 * index * rows;
  int* const genes = converting.genes + index * rows;
  const Words all_scratch = scratch, keys = scratch.take(2 * rows);

  bool is_malformed = false;
  for (int place = 0; place < 2 * rows; ++place) {
    keys[place] = fixed_point(bits[place]);
    is_malformed |= (bits[place] > BITS_OF_ONE) & (bits[place] != BITS_OF_MINUS_ZERO);
  }
  converting.is_malformed[index] = is_malformed;
  if (is_malformed) return;

  sort_strands(shop, keys, genes, scratch);
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < rows; ++row) {
    const int next = next_operations.advance(genes[row]);
    const Operation operation = shop.operations[next];
    const int choice = int64{keys[rows + next]} * operation.option_count >> KEY_BITS;
    genes[row] = operation.first_option + choice;
  }
  restore_precedence(shop, genes, all_scratch);
}

FOR_EACH_ITEM(from_keys, Converting, convert_keys)
