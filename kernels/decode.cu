// Decodes chromosomes into their measures. Integers only.
//
// A block is one warp and owns one tile: up to 32 chromosomes of one shop, so its threads do equal
// work. A thread owns one chromosome. Populations lie as [chromosome][row], which a warp would read
// at 32 distant addresses; so it copies 32 rows of each chromosome at a time into shared memory,
// together, and each thread then reads its own from there. Times go back the same way.
//
// gpu_fjsp/devices/gpu/cuda_source.py puts the constants and the structs in front of this file.
// They come from gpu_fjsp/routines/records.py, which says what the fields mean.

constexpr unsigned ALL_LANES = 0xFFFFFFFF;

// One thread's words of an array laid out as [item][lane].
struct Lane {
  int* words;
  __device__ int& operator[](unsigned item) const { return words[item * WARP]; }
  __device__ Lane after(int items) const { return {words + items * WARP}; }
};

struct Times {
  int setup_start, start, end;
};

// One chromosome's shop floor after some of its rows. Without EXTRAS it knows no extension of the
// problem, and only the paper's measures.
template <bool EXTRAS>
struct Floor {
  const Shop shop;
  const Job* jobs;
  const Machine* machines;
  const Operation* operations;
  const Option* options;
  const unsigned* option_operations;
  const int* setups;
  const long long* extras;
  const bool counts_all, has_extras;
  Lane job_ready, machine_ready, machine_row;
  Lane last_operation;                            // has room only when validating, or with extras
  Lane job_machine, load, position, next_break;  // have room only with extras
  int setup_time = 0, moved = 0;

  __device__ Floor(const Tables& tables, unsigned index, int measures, int* state)
      : shop(tables.shops[index]),
        jobs(tables.jobs + shop.first_job),
        machines(tables.machines + shop.first_machine),
        operations(tables.operations + shop.first_operation),
        options(tables.options + shop.first_option),
        option_operations(tables.option_operations + shop.first_option),
        setups(tables.setups + shop.first_setup),
        extras(tables.extras + shop.first_extra),
        counts_all(EXTRAS && measures > PAPER_MEASURES),
        has_extras(counts_all || (EXTRAS && shop.extra_count > ALL_MEASURES)),
        job_ready{state + threadIdx.x},
        machine_ready(job_ready.after(shop.job_count)),
        machine_row(machine_ready.after(shop.machine_count)),
        last_operation(machine_row.after(shop.machine_count)),
        job_machine(last_operation.after(shop.job_count)),
        load(job_machine.after(shop.job_count)),
        position(load.after(shop.machine_count)),
        next_break(position.after(shop.machine_count)) {}

  __device__ void clear(bool validate) {
    for (int job = 0; job < shop.job_count; ++job) {
      job_ready[job] = jobs[job].release;
      if (validate) last_operation[job] = jobs[job].first_operation - 1;
      if (has_extras) job_machine[job] = jobs[job].origin;
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      machine_ready[machine] = machines[machine].ready;
      machine_row[machine] = machines[machine].start_row;
      if (!has_extras) continue;
      load[machine] = 0;
      position[machine] = machines[machine].past_count;
      next_break[machine] = machines[machine].first_break;
    }
  }

  // Whether a gene is an option that comes later in its job than the job's last one. If that holds
  // for every row, no operation is repeated, and so none is missing.
  __device__ bool admit(unsigned gene) {
    if (gene >= shop.option_count) return false;
    const int job = options[gene].job, last = last_operation[job];
    return (last_operation[job] = option_operations[gene]) > last;
  }

  // Appends an option to its machine, and returns the time of it that is wanted.
  __device__ int place(unsigned gene, int wanted) {
    const Option option = options[gene];
    const int job = option.job, machine = option.machine;
    int setup = shop.classes ? setups[machine_row[machine] + option.column] : 0;
    int time = option.time, arrival = job_ready[job];
    if (EXTRAS && shop.factors_at) {
      const long long factor = extras[shop.factors_at + ++position[machine]];
      time = learned(time, factor);
      if (shop.learns_setups) setup = learned(setup, factor);
    }
    if (EXTRAS && shop.transport_at) {
      arrival += extras[shop.transport_at + job_machine[job] * shop.machine_count + machine];
      job_machine[job] = machine;
    }
    Times times = without_breaks(arrival, machine_ready[machine], setup, time);
    if (EXTRAS && shop.breaks_at) {
      const int stop = machines[machine].break_stop;
      int& next = next_break[machine];
      times = shop.avoids_breaks ? in_gap(next, stop, times)
                                 : paused(next, stop, arrival, machine_ready[machine], setup, time);
      while (next < stop && break_end(next) <= times.end) ++next;
    }
    job_ready[job] = machine_ready[machine] = times.end;
    machine_row[machine] = option.row;
    if (counts_all) {
      const int home = operations[option_operations[gene]].home;
      load[machine] += time;
      setup_time += setup;
      moved += home >= 0 && home != machine;
    }
    return wanted == SETUP_STARTS ? times.setup_start : wanted == STARTS ? times.start : times.end;
  }

  __device__ static int learned(int ticks, long long factor) {
    return (ticks * factor + (1LL << 31)) >> 32;
  }

  __device__ int break_begin(int index) const { return extras[shop.breaks_at + 2 * index]; }
  __device__ int break_end(int index) const { return extras[shop.breaks_at + 2 * index + 1]; }

  __device__ Times without_breaks(int arrival, int ready, int setup, int time) const {
    const int start = max(arrival + (setup & shop.attached), ready + setup);
    return {start - setup, start, start + time};
  }

  // Takes the breaks out of the time, applies the plain rule, and puts them back.
  __device__ Times paused(int first, int stop, int arrival, int ready, int setup, int time) const {
    arrival = max(arrival, ready);
    int idle_at_arrival = 0, idle_when_ready = 0;
    for (int index = first; index < stop && break_begin(index) < arrival; ++index) {
      const int begin = break_begin(index), end = break_end(index);
      idle_at_arrival += min(arrival, end) - begin;
      idle_when_ready += max(min(ready, end) - begin, 0);
    }
    Times times = without_breaks(arrival - idle_at_arrival, ready - idle_when_ready, setup, time);
    for (int index = first; index < stop && break_begin(index) <= times.end; ++index) {
      const int begin = break_begin(index), length = break_end(index) - begin;
      if (begin <= times.setup_start) times.setup_start += length;
      if (begin <= times.start) times.start += length;
      if (begin < times.end) times.end += length;
    }
    return {times.setup_start, times.start, max(times.start, times.end)};
  }

  // Moves a setup and its processing on, until they overlap no break.
  __device__ Times in_gap(int first, int stop, Times times) const {
    for (int index = first; index < stop && break_begin(index) < times.end; ++index) {
      const int delay = max(break_end(index) - times.setup_start, 0);
      times = {times.setup_start + delay, times.start + delay, times.end + delay};
    }
    return times;
  }

  // Writes one chromosome's column of an array laid out as [measure][chromosome].
  __device__ void measure(long long* column, long long chromosomes, bool details) const {
    long long values[ALL_MEASURES] = {};
#pragma unroll
    for (int index = 0; index < ALL_MEASURES; ++index)
      if (counts_all) values[index] = extras[index];
    for (int job = 0; job < shop.job_count; ++job) {
      const long long end = job_ready[job], tardiness = max(end - jobs[job].due, 0LL);
      values[MAKESPAN] = max(values[MAKESPAN], end);
      values[TOTAL_TARDINESS] += tardiness;
      if (!counts_all) continue;
      values[WEIGHTED_TARDINESS] += tardiness * jobs[job].weight;
      values[MAX_TARDINESS] = max(values[MAX_TARDINESS], tardiness);
      values[LATE_JOBS] += tardiness > 0;
      values[TOTAL_FLOW_TIME] += end - jobs[job].release;
      if (details) column[(ALL_MEASURES + job) * chromosomes] = end;
    }
    for (int machine = 0; counts_all && machine < shop.machine_count; ++machine) {
      const long long workload = (long long)load[machine] + machines[machine].past_load;
      values[TOTAL_WORKLOAD] += workload;
      values[MAX_WORKLOAD] = max(values[MAX_WORKLOAD], workload);
      if (details) column[(ALL_MEASURES + shop.job_count + machine) * chromosomes] = load[machine];
    }
    values[TOTAL_SETUP_TIME] += setup_time;
    values[MOVED_OPERATIONS] += moved;
#pragma unroll
    for (int index = 0; index < ALL_MEASURES; ++index)
      if (counts_all || index < PAPER_MEASURES) column[index * chromosomes] = values[index];
  }
};

template <bool EXTRAS>
__device__ __forceinline__ void decode_tile(const Tables& tables, const Decoding& decoding,
                                            const DecodeOrder order, int index, int* stage,
                                            int* floors) {
  const int lane = threadIdx.x;
  const Tile tile = decoding.tiles[index];
  const long long* offsets = decoding.offsets + tile.first;
  Floor<EXTRAS> floor(tables, tile.shop, order.measures, floors);
  floor.clear(order.validate);
  bool sound = lane < tile.count;  // a spare lane only helps with the copies

  for (int first_row = 0; first_row < floor.shop.operation_count; first_row += WARP) {
    const int rows = min(WARP, floor.shop.operation_count - first_row);
    if (lane < rows)
      for (int other = 0; other < tile.count; ++other)
        stage[other * STAGE_PITCH + lane] = decoding.genes[offsets[other] + first_row + lane];
    __syncthreads();

    int* own = stage + lane * STAGE_PITCH;
    for (int row = 0; row < rows && sound; ++row) {
      sound = !order.validate || floor.admit(own[row]);
      if (sound) own[row] = floor.place(own[row], order.times);
    }
    __syncthreads();

    if (order.times != NO_TIMES && lane < rows)
      for (int other = 0; other < tile.count; ++other)
        decoding.times[offsets[other] + first_row + lane] = stage[other * STAGE_PITCH + lane];
  }

  if (lane < tile.count)
    floor.measure(decoding.measures + tile.first + lane, order.chromosomes, order.details);
  const int malformed = __any_sync(ALL_LANES, lane < tile.count && !sound);
  if (order.validate && lane == 0) decoding.malformed[index] = malformed;
}

extern __shared__ int shared[];  // the stage, then perhaps the floors

// The three take the same arguments, so that one launcher serves both.
extern "C" __global__ void decode_shared(Tables tables, Decoding decoding, DecodeOrder order, int*,
                                         long long) {
  int* floors = shared + WARP * STAGE_PITCH;
  for (int tile = blockIdx.x; tile < order.tiles; tile += gridDim.x)
    decode_tile<false>(tables, decoding, order, tile, shared, floors);
}

extern "C" __global__ void decode_extras(Tables tables, Decoding decoding, DecodeOrder order, int*,
                                         long long) {
  int* floors = shared + WARP * STAGE_PITCH;
  for (int tile = blockIdx.x; tile < order.tiles; tile += gridDim.x)
    decode_tile<true>(tables, decoding, order, tile, shared, floors);
}

extern "C" __global__ void decode_global(Tables tables, Decoding decoding, DecodeOrder order,
                                         int* all_floors, long long block_words) {
  int* floors = all_floors + blockIdx.x * block_words;
  for (int tile = blockIdx.x; tile < order.tiles; tile += gridDim.x)
    decode_tile<true>(tables, decoding, order, tile, shared, floors);
}
