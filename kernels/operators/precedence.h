// Mending a chromosome whose strands are each in order, but may not wait for each other.
#pragma once

#include "core/shop.h"
#include "core/words.h"

// A row that comes before a strand that it waits for is put off, until just after that has ended.
// A sound chromosome stays as it is.
inline void restore_precedence(const Shop& shop, int* genes, Words scratch) {
  if (!shop.has_arcs()) return;
  const int strands = shop.strand_count;
  const Words gene_of = scratch.take(shop.operation_count), freed = scratch.take(strands);
  const Words next = scratch.take(strands), seen = scratch.take(strands), unmet = scratch;
  for (int strand = 0; strand < strands; ++strand) {
    next[strand] = seen[strand] = shop.first_operation(strand);
    unmet[strand] = shop.joins(strand).count();
  }
  for (int row = 0, written = 0; row < shop.operation_count; ++row) {
    const int own = freed[0] = shop.options[genes[row]].strand;
    gene_of[seen[own]++] = genes[row];
    for (int count = unmet[own] == 0; count > 0;) {
      const int strand = freed[--count];
      while (next[strand] < seen[strand]) genes[written++] = gene_of[next[strand]++];
      if (next[strand] <= shop.last_operation(strand)) continue;
      for (const Arc& arc : shop.forks(strand))
        if (--unmet[arc.strand] == 0) freed[count++] = arc.strand;
    }
  }
}
