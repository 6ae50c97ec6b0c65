// A light view of one shop in the packed tables.
#pragma once

#include "core/features.h"
#include "core/records.h"

// Several shops, end to end.
struct Tables {
  const ShopRecord* shops;
  const Job* jobs;
  const Machine* machines;
  const Operation* operations;
  const Option* options;
  const int* option_operations;
  const int* setups;
  const int64* factors;   // of learning, by position, with 32 bits behind the point
  const int* transports;  // [from][to]
  const Break* breaks;
  const Strand* strands;
  const Arc* arcs;
  const Worker* workers;
  const Ties* ties;   // by option
  const int* ranked;  // beside them: each operation's genes, the shortest and most promising first
};

constexpr Ties NO_TIES{};

// For a range-based loop.
struct Arcs {
  const Arc *first, *stop;

  const Arc* begin() const { return first; }
  const Arc* end() const { return FEATURES.graphs ? stop : first; }
  int count() const { return end() - first; }
};

struct Shop {
  Shop(const Tables& tables, int index) : Shop(tables, tables.shops[index]) {}

  Shop(const Tables& tables, const ShopRecord& record)
      : record(record),
        jobs(tables.jobs + record.first_job),
        machines(tables.machines + record.first_machine),
        operations(tables.operations + record.first_operation),
        options(tables.options + record.first_option),
        option_operations(tables.option_operations + record.first_option),
        setups(tables.setups + record.first_setup),
        factors(tables.factors + record.first_factor),
        transports(tables.transports + record.first_transport),
        breaks(tables.breaks + record.first_break),
        strands(tables.strands + record.first_strand),
        arcs(tables.arcs + record.first_arc),
        workers(tables.workers + record.first_worker),
        ties(tables.ties + record.first_tie),
        ranked(tables.ranked + record.first_tie),
        job_count(record.job_count),
        strand_count(FEATURES.graphs ? record.strand_count : job_count),
        worker_count(FEATURES.workers ? record.worker_count : 0),
        machine_count(record.machine_count),
        operation_count(record.operation_count),
        classes(record.classes),
        attached(FEATURES.setups ? record.attached : 0),
        learning(record.factor_count),
        transport(record.transport_count),
        downtime(record.break_count),
        tied(record.tie_count),
        waiting(record.has_waits),
        learns_setups(record.learns_setups),
        avoids_breaks(record.avoids_breaks) {}

  // What is not compiled in is never tested for.
  bool has_setups() const { return FEATURES.setups && classes > 0; }
  bool has_learning() const { return FEATURES.learning && learning; }
  bool has_transport() const { return FEATURES.transport && transport; }
  bool has_breaks() const { return FEATURES.breaks && downtime; }
  bool has_workers() const { return worker_count > 0; }
  bool has_waits() const { return FEATURES.waits && waiting; }
  bool has_arcs() const { return FEATURES.graphs && record.arc_count; }
  bool has_ties() const { return (FEATURES.workers || FEATURES.graphs || FEATURES.waits) && tied; }

  Sizes sizes() const {
    return {job_count,           machine_count, operation_count,
            record.option_count, strand_count,  worker_count};
  }
  const Operation& operation_of(int gene) const { return operations[option_operations[gene]]; }
  const Ties& ties_of(uint32 gene) const { return has_ties() ? ties[gene] : NO_TIES; }
  int job_of(int strand) const { return FEATURES.graphs ? strands[strand].job : strand; }

  Arcs joins(const Ties& own) const { return {arcs + own.first_join, arcs + own.join_stop}; }
  Arcs joins(int strand) const {
    return {arcs + strands[strand].first_join, arcs + strands[strand].first_fork};
  }
  Arcs forks(int strand) const {
    return {arcs + strands[strand].first_fork, arcs + strands[strand].arc_stop};
  }

  // Whether the precedences keep an earlier row and a later one from swapping.
  bool precedes(int earlier_gene, int later_gene) const {
    const int strand = options[earlier_gene].strand;
    bool waits = strand == int(options[later_gene].strand);
    for (const Arc& arc : joins(ties_of(later_gene))) waits |= arc.strand == strand;
    return waits;
  }

  // Of a strand
  int first_operation(int strand) const { return strands[strand].first_operation; }
  int last_operation(int strand) const {
    return first_operation(strand) + strands[strand].operation_count - 1;
  }
  static int predecessor(int operation) { return operation - 1; }
  static int successor(int operation) { return operation + 1; }

  // `row` is that of the machine's last option, or its `start_row`.
  int setup_after(uint32 row, const Option& option) const {
    return FEATURES.setups ? setups[row + option.column] : 0;
  }

  int travel(int source, int target) const { return transports[source * machine_count + target]; }

  // With workers, they go by rank.
  int tried_options(const Operation& operation) const {
    return has_workers() ? min(operation.option_count, MOST_TRIED) : operation.option_count;
  }
  int tried_gene(const Operation& operation, int rank) const {
    const int gene = operation.first_option + rank;
    return has_workers() ? ranked[gene] : gene;
  }

  int shortest_time(int index) const {
    const Operation operation = operations[index];
    if (has_workers()) return options[tried_gene(operation, 0)].time;
    int shortest = MOST<int>;
    for (int choice = 0; choice < operation.option_count; ++choice)
      shortest = min(shortest, options[operation.first_option + choice].time);
    return shortest;
  }

  int wait_after(int index) const { return ties_of(operations[index].first_option).wait; }
  int64 shortest_stay(int index) const { return int64{shortest_time(index)} + wait_after(index); }

  // Whether an option takes its operation off the machine that the old plan gave it.
  bool is_move(int gene) const {
    const int home = operation_of(gene).home;
    return (home >= 0) & (home != options[gene].machine);
  }

  const ShopRecord& record;
  const Job* jobs;
  const Machine* machines;
  const Operation* operations;
  const Option* options;
  const int* option_operations;
  const int* setups;
  const int64* factors;
  const int* transports;
  const Break* breaks;
  const Strand* strands;
  const Arc* arcs;
  const Worker* workers;
  const Ties* ties;
  const int* ranked;
  int job_count, strand_count, worker_count, machine_count, operation_count, classes, attached;
  bool learning, transport, downtime, tied, waiting, learns_setups, avoids_breaks;
};
