// What this compilation can do. gpu_fjsp/routines/features.py sets the macros, and says what the
// names mean. Code that can do more gives the same results, more slowly.
#pragma once

#include "core/integers.h"

struct Features {
  bool setups = WITH_SETUPS;
  bool learning = WITH_LEARNING;
  bool transport = WITH_TRANSPORT;
  bool breaks = WITH_BREAKS;
  bool workers = WITH_WORKERS;
  bool graphs = WITH_GRAPHS;
  bool waits = WITH_WAITS;
  bool further_measures = WITH_FURTHER_MEASURES;
  bool many_operations = WITH_MANY_OPERATIONS;
  bool long_durations = WITH_LONG_DURATIONS;
  bool long_times = WITH_LONG_TIMES;
  bool huge_times = WITH_HUGE_TIMES;
};

constexpr Features FEATURES;

// A search stores its numbers in as few bits as the shop allows.
using Index = Either<FEATURES.many_operations, int32, int16>;
using UnsignedIndex = Either<FEATURES.many_operations, uint32, uint16>;
using Gene = Either<FEATURES.many_operations || FEATURES.workers, int32, int16>;
using Duration = Either<FEATURES.long_durations, int32, int16>;
using Time = Either<FEATURES.long_times, int32, int16>;
// Holds the sum of a few times.
using Sum = Either<FEATURES.huge_times, int64, int32>;
