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
        job_count(record.job_count),
        machine_count(record.machine_count),
        operation_count(record.operation_count),
        classes(record.classes),
        attached(FEATURES.setups ? record.attached : 0),
        learning(record.factor_count),
        transport(record.transport_count),
        downtime(record.break_count),
        learns_setups(record.learns_setups),
        avoids_breaks(record.avoids_breaks) {}

  // What is not compiled in is never tested for.
  bool has_setups() const { return FEATURES.setups && classes > 0; }
  bool has_learning() const { return FEATURES.learning && learning; }
  bool has_transport() const { return FEATURES.transport && transport; }
  bool has_breaks() const { return FEATURES.breaks && downtime; }

  Sizes sizes() const { return {job_count, machine_count, operation_count, record.option_count}; }
  const Operation& operation_of(int gene) const { return operations[option_operations[gene]]; }

  // A job is a chain, and its operations are numbered along it.
  int first_operation(int job) const { return jobs[job].first_operation; }
  int last_operation(int job) const { return first_operation(job) + jobs[job].operation_count - 1; }
  static int predecessor(int operation) { return operation - 1; }
  static int successor(int operation) { return operation + 1; }

  // `row` is that of the machine's last option, or its `start_row`.
  int setup_after(uint32 row, const Option& option) const {
    return FEATURES.setups ? setups[row + option.column] : 0;
  }

  int travel(int source, int target) const { return transports[source * machine_count + target]; }

  int shortest_time(int index) const {
    const Operation operation = operations[index];
    int shortest = MOST<int>;
    for (int choice = 0; choice < operation.option_count; ++choice)
      shortest = min(shortest, options[operation.first_option + choice].time);
    return shortest;
  }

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
  int job_count, machine_count, operation_count, classes, attached;
  bool learning, transport, downtime, learns_setups, avoids_breaks;
};
