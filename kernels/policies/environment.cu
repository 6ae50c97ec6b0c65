// One step of many episodes. A team owns one copy of a shop at a time.
//
// A step reads the episodes from one memory and writes them to another. So if any action is
// refused, the host still has every copy as it was.

#include "core/entry.h"
#include "policies/episode.h"

// What a policy sees, by copy. `State` in gpu_fjsp/episodes/state.py explains it.
struct Observation {
  bool* mask;
  int* option_times;  // [start, end or setup][copy][option]
  int* job_ready;
  int* work_left;
  int* operations_left;
  int* machine_ready;
  int* machine_load;
  int* worker_ready;
  int* assigned;
  int* operation_end;
  bool* done;
  int64* measures;  // [wanted measure][copy]
  int64* cost;
  int64* reward;
};

// The lengths of a copy's rows, to which every shop is padded.
struct Padding {
  int64 jobs;
  int64 machines;
  int64 operations;
  int64 options;
  int64 workers;
  int64 words;
};

struct StepOrder {
  int64 copies;
  int64 shops;     // which the copies take in turn
  int64 measures;  // the mask of those wanted
  int64 is_non_delay;
  int64 restarts;      // whether a copy that is done begins anew
  int64 action_bytes;  // of each; 0 makes all copies begin anew
};

struct Stepping {
  Tables tables;
  const int64* weights;  // [shop][measure]
  const void* actions;
  const int* before;
  int* after;
  const int64* cost_before;
  int* genes;        // [copy][row]
  bool* is_refused;  // in the host's memory, and so written only to refuse
  Observation seen;
  Padding padding;
  StepOrder order;
};

template <class Value>
void clear_row(Value* row, int length) {
#ifdef __CUDACC__
  for (int index : share(length)) row[index] = 0;
#else
  __builtin_memset(row, 0, sizeof(Value) * length);
#endif
}

inline void copy_row(int* row, const int* source, int length) {
#ifdef __CUDACC__
  for (int index : share(length)) row[index] = source[index];
#else
  __builtin_memcpy(row, source, sizeof(int) * length);
#endif
}

class Step {
 public:
  Step(const Stepping& stepping, int copy)
      : stepping(stepping),
        order(stepping.order),
        padding(stepping.padding),
        seen(stepping.seen),
        copy(copy),
        shop(stepping.tables, copy % int(order.shops)),
        episode(shop, {stepping.after + copy * padding.words}) {}

  void take() {
    const int* const before = stepping.before + copy * padding.words;
    const int row = order.action_bytes ? before[Episode::ROWS] : 0;
    const bool was_done = row == shop.operation_count;
    const bool begins = !order.action_bytes || (was_done && order.restarts);

    if (!begins) copy_row(episode.counters.first, before, episode.word_count);
    clear_options();
    sync();
    if (is_leader() && begins) episode.clear();
    if (is_leader() && !begins && !was_done) act(row);
    sync();

    show_options();
    show_progress();
    const int64 cost = show_measures();
    if (!is_leader()) return;
    // The first step pays for what is there at the start too, so that rewards sum to the cost.
    const int64 paid = row ? stepping.cost_before[copy] : 0;
    seen.cost[copy] = cost;
    seen.reward[copy] = begins ? 0 : paid - cost;
    seen.done[copy] = episode.counters[Episode::ROWS] == shop.operation_count;
  }

 private:
  enum OptionTime { START, END, SETUP, OPTION_TIMES };

  void act(int row) {
    const int64 action = order.action_bytes == sizeof(int64)
                             ? static_cast<const int64*>(stepping.actions)[copy]
                             : static_cast<const int*>(stepping.actions)[copy];
    if (episode.append(action, order.is_non_delay))
      stepping.genes[copy * padding.operations + row] = action;
    else
      stepping.is_refused[copy] = true;
  }

  bool* mask() const { return seen.mask + copy * padding.options; }
  int* option_times(int which) const {
    return seen.option_times + (which * order.copies + copy) * padding.options;
  }

  void clear_options() const {
    clear_row(mask(), padding.options);
    for (int which = 0; which < OPTION_TIMES; ++which)
      clear_row(option_times(which), padding.options);
  }

  void show_options() const {
    const int latest_begin = order.is_non_delay ? episode.earliest_begin() : MOST<int>;
    if (is_leader()) episode.counters[Episode::EARLIEST_BEGIN] = latest_begin;
    bool* const is_allowed = mask();
    int *const start = option_times(START), *const end = option_times(END);
    int* const setup = option_times(SETUP);
    episode.for_each_open_option([&](int gene, const Placing& placing) {
      is_allowed[gene] = placing.times.setup_start <= latest_begin;
      start[gene] = placing.times.start;
      end[gene] = placing.times.end;
      setup[gene] = placing.work.setup;
    });
  }

  void show_progress() const {
    const auto& floor = episode.floor;
    const int jobs = shop.job_count, machines = shop.machine_count;
    show(seen.job_ready, padding.jobs, jobs, [&](int job) { return completion(shop, floor, job); });
    show(seen.machine_ready, padding.machines, machines, [&](int one) { return floor.ready(one); });
    show(seen.machine_load, padding.machines, machines,
         [&](int one) { return floor.load(one) + shop.machines[one].past_load; });
    show(seen.worker_ready, padding.workers, shop.worker_count,
         [&](int one) { return floor.worker_ready(one); });
    show(seen.work_left, padding.jobs, jobs, episode.work_left);
    show(seen.operations_left, padding.jobs, jobs, episode.operations_left);
    show(seen.assigned, padding.operations, shop.operation_count, episode.assigned, NO_GENE);
    show(seen.operation_end, padding.operations, shop.operation_count, episode.ends);
  }

  template <class Value>
  void show(int* rows, int64 length, int count, Value value_of) const {
    int* const row = rows + copy * length;
    for (int index : share(count)) row[index] = value_of(index);
    for (int index : share(count, length)) row[index] = 0;
  }

  void show(int* rows, int64 length, int count, Memory values, int filler = 0) const {
    int* const row = rows + copy * length;
    copy_row(row, values.first, count);
    for (int index : share(count, length)) row[index] = filler;
  }

  // Returns the cost.
  int64 show_measures() const {
    const int64* const weights = stepping.weights + copy % int(order.shops) * MEASURE_COUNT;
    int64 cost = 0, cell = copy;
    for (uint32 rest = order.measures; rest; cell += order.copies) {
      const int which = pop_bit(rest);
      const int64 value = measure(shop, episode, which);
      if (is_leader()) seen.measures[cell] = value;
      cost += value * weights[which];
    }
    return cost;
  }

  const Stepping& stepping;
  const StepOrder& order;
  const Padding& padding;
  const Observation& seen;
  const int copy;
  const Shop shop;
  Episode episode;
};

KERNEL(step_episodes, Stepping) {
#ifdef __CUDACC__
  for (int copy = first + blockIdx.x; copy < stop; copy += gridDim.x) Step(context, copy).take();
#else
  for (int copy = first; copy < stop; ++copy) Step(context, copy).take();
#endif
}
