/* The baseline: a plain scalar decoder, one chromosome after another. */
#include <stdint.h>

typedef struct { int32_t job, machine, time, class, table; } Option;

typedef struct {
  int32_t jobs, machines, operations, classes, attached; /* no classes: no setups */
  const Option *options;
  const int32_t *setups; /* [table][previous class, then the start row][class] */
  const int32_t *release, *due, *ready;
} Shop;

void decode(const Shop *shop, const int32_t *genes, int64_t count, int64_t *makespans,
            int64_t *tardiness) {
  const int classes = shop->classes, attached = shop->attached, rows = shop->operations;
  const Option *options = shop->options;
  const int32_t *setups = shop->setups;
  int32_t job_ready[shop->jobs], machine_ready[shop->machines], previous[shop->machines];

  for (int64_t chromosome = 0; chromosome < count; chromosome++, genes += rows) {
    for (int job = 0; job < shop->jobs; job++) job_ready[job] = shop->release[job];
    for (int machine = 0; machine < shop->machines; machine++) {
      machine_ready[machine] = shop->ready[machine];
      previous[machine] = classes;
    }
    for (int row = 0; row < rows; row++) {
      const Option option = options[genes[row]];
      int32_t job = job_ready[option.job], machine = machine_ready[option.machine];
      if (classes) {
        int32_t setup = setups[option.table + previous[option.machine] * classes + option.class];
        previous[option.machine] = option.class;
        machine += setup;
        if (attached) job += setup;
      }
      job_ready[option.job] = machine_ready[option.machine] =
          (job > machine ? job : machine) + option.time;
    }
    int32_t latest = 0;
    int64_t late = 0;
    for (int job = 0; job < shop->jobs; job++) {
      if (job_ready[job] > latest) latest = job_ready[job];
      if (job_ready[job] > shop->due[job]) late += job_ready[job] - shop->due[job];
    }
    makespans[chromosome] = latest;
    tardiness[chromosome] = late;
  }
}
