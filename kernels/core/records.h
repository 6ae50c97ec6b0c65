// What the host and the kernels share. gpu_fjsp/routines/records.py reads this file, and makes a
// NumPy dtype of each struct and a number of each constant. So it holds only those, a member to a
// line.
#pragma once

#include "core/integers.h"

constexpr int WARP = 32;
// The neighbours that annealing costs in one pass, on every device.
constexpr int LANES = 32;
// Shares, temperatures and exponentials are integers in units of 1 / ONE.
constexpr int ONE = 256;

// In the order of gpu_fjsp/model/measures.py.
enum Measure {
  MAKESPAN,
  TOTAL_TARDINESS,
  WEIGHTED_TARDINESS,
  MAX_TARDINESS,
  LATE_JOBS,
  TOTAL_FLOW_TIME,
  TOTAL_SETUP_TIME,
  TOTAL_WORKLOAD,
  MAX_WORKLOAD,
  MOVED_OPERATIONS,
  ENERGY,
  MAX_WORKER_LOAD,
  MEASURE_COUNT,
};

// What a decoder writes for each row, beside the measures.
enum RowTime {
  NO_TIMES,
  SETUP_STARTS,
  STARTS,
  ENDS,
};

// For how much of an option its worker is held. Their order counts: see `holds_worker`.
enum Attendance {
  UNATTENDED,
  FOR_SETUP,
  THROUGHOUT,
};

// A GPU's decoder stages a warp of rows at a time. One more puts its lanes on different banks.
constexpr int STAGE_PITCH = 33;

// Where a shop lies in the tables. Indices inside a shop count from its own start.
struct ShopRecord {
  int64 first_setup;
  int64 first_option;
  int64 first_factor;
  int64 first_transport;
  int64 first_break;
  int64 first_tie;
  int64 first_arc;
  int32 first_job;
  int32 first_strand;
  int32 first_worker;
  int32 first_machine;
  int32 first_operation;
  int32 job_count;
  int32 strand_count;
  int32 worker_count;
  int32 machine_count;
  int32 operation_count;
  int32 option_count;
  int32 setup_count;
  int32 factor_count;
  int32 transport_count;
  int32 break_count;
  int32 tie_count;  // one for each option, or none
  int32 arc_count;
  int32 has_waits;
  int32 classes;      // also the index of a column of zeros; none in a shop without setups
  int32 attached;     // all ones or zero: `setup & attached` is the part that needs the job
  int32 cheap_setup;  // what a setup takes where the machine has its pick of the jobs
  int32 learns_setups;
  int32 avoids_breaks;
  int64 past[MEASURE_COUNT];  // of what was done before a replanning
};

struct Job {
  int32 first_strand;
  int32 strand_count;
  int32 release;
  int32 due;
  int32 weight;
  int32 done_until;  // its latest end before a replanning, with any wait
};

// A stretch of a job that no arc enters or leaves on the way. Its operations are numbered along it.
// A job that is a chain is one strand.
struct Strand {
  int32 first_operation;
  int32 operation_count;
  int32 release;
  int32 origin;  // the row of the transport table for its first operation
  int32 job;
  int32 wait;        // of its last operation
  int32 first_join;  // the arcs from the strands that it waits for
  int32 first_fork;  // then those to the strands that wait for it
  int32 arc_stop;
  int32 in_order;  // the strand of this rank, where each comes behind those that it waits for
};

// The far end of an arc between strands.
struct alignas(8) Arc {
  int32 strand;
  int32 operation;
};

struct Worker {
  int32 ready;
  int32 past_load;
};

struct Machine {
  int32 ready;
  int32 first_setup;
  int32 start_row;  // of its setup table, for its first operation
  int32 first_break;
  int32 break_stop;  // one past its last
  int32 past_load;
  int32 past_setups;
  int32 past_count;
  int32 work_power;
  int32 setup_power;
  int32 idle_power;
};

struct alignas(16) Operation {
  int32 first_option;
  int32 option_count;
  int32 strand;
  int32 home;  // its machine in the old plan, or -1
};

// The setup from option a to option b on their machine is setups[a.row + b.column].
struct alignas(16) Option {
  int32 time;
  uint32 row;
  uint32 strand;
  uint16 machine;
  uint16 column;
};

constexpr int NEAR_JOINS = 2;

// What holds an option, beside its machine and its strand. Zeros are none of it.
struct Ties {
  int32 first_join;  // those of its strand, if it comes first there
  int32 join_stop;
  int32 joined[NEAR_JOINS];  // the strands of the first; its own in place of any that it lacks
  int32 arrival;             // of what was done before a replanning
  int32 wait;
  uint16 worker;
  uint16 attendance;
  int32 first_break;  // of its machine and its worker together, if the worker has any
  int32 break_stop;
};

struct alignas(8) Break {
  int32 begin;
  int32 end;
};

// What the layout of a search's memory depends on.
struct Sizes {
  int32 jobs;
  int32 machines;
  int32 operations;
  int32 options;
  int32 strands;
  int32 workers;
};

// Up to a warp of chromosomes of one shop, decoded side by side.
struct Tile {
  int32 shop;
  int32 first;
  int32 count;
};

// A place for one chromosome.
struct Slot {
  int64 offset;
  int32 shop;
};

// One application of an operator: slots, and the choices drawn for it.
struct Task {
  uint64 key;
  int32 target;
  int32 first;
  int32 second;
  int32 first_kept_row;  // order_crossover
  int32 kept_rows;
  int32 row_moves;  // shake
  int32 machine_changes;
  int16 noise;  // the constructors
  int8 rule;
  int8 urgency;
};

// The weight of an option's start in a greedy score. `noise` and `urgency` count against it.
constexpr int FULL_WEIGHT = 16;
// In the table of each operation's gene on each machine.
constexpr int NO_GENE = -1;

// One local search. All of its state is here or in its words, so it can pause after any step.
struct Search {
  int64 offset;  // of the chromosome that it starts from, and keeps its best schedule in
  int64 first_word;
  uint64 key;
  int64 weights[MEASURE_COUNT];
  int64 caps[MEASURE_COUNT];
  int64 steepness;  // a unit above its measure's cap costs this many weights more
  int64 bound;      // no schedule costs less
  int64 cost;
  int64 best_cost;
  uint32 weighted;  // a bit for each measure that has a weight
  int32 word_count;
  int32 shop;
  int32 is_loaded;
  int32 step;  // the schedules costed so far
  int32 steps;
  // Annealing and descent
  int64 start_temperature;
  int32 focus;
  int32 moves_per_survey;
  int32 sort_point;
  int32 critical_count;
  int32 moves_since_survey;
  int32 kept_options;
  int32 brevity;
  int64 work_penalty;
  int64 work;  // since the best schedule, by how much the processing time has grown
  // Tabu search
  int32 best_makespan;
  int32 min_tenure;
  int32 tenures;
  int32 path_sample;
  int32 time_penalty;
  int32 setup_penalty;
  // Searches that dispatch
  int32 work_weight;
  int32 blur;
  int32 longest_wait;
  int32 width;
  int32 window;
  int32 overtaking;
  int32 spare_jobs;
};

// With workers an operation may have thousands of options. Who tries them all tries so many of the
// shortest.
constexpr int MOST_TRIED = 48;

// Enough for the number of any strand
constexpr int STRAND_BITS = 18;

// The limits of a beam search's settings
constexpr int MOST_WIDTH = 32;
constexpr int MOST_WINDOW = 256;
constexpr int MOST_WORK_WEIGHT = 65536;
