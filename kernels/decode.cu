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

// One chromosome's shop floor after some of its rows.
struct Floor {
  const Shop shop;
  const Job* jobs;
  const Machine* machines;
  const Option* options;
  const unsigned* option_operations;
  const int* setups;
  Lane job_ready, machine_ready, machine_row;
  Lane last_operation;  // has room only when validating

  __device__ Floor(const Tables& tables, unsigned index, int* state)
      : shop(tables.shops[index]),
        jobs(tables.jobs + shop.first_job),
        machines(tables.machines + shop.first_machine),
        options(tables.options + shop.first_option),
        option_operations(tables.option_operations + shop.first_option),
        setups(tables.setups + shop.first_setup),
        job_ready{state + threadIdx.x},
        machine_ready(job_ready.after(shop.job_count)),
        machine_row(machine_ready.after(shop.machine_count)),
        last_operation(machine_row.after(shop.machine_count)) {}

  __device__ void clear(bool validate) {
    for (int job = 0; job < shop.job_count; ++job) {
      job_ready[job] = jobs[job].release;
      if (validate) last_operation[job] = jobs[job].first_operation - 1;
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      machine_ready[machine] = machines[machine].ready;
      machine_row[machine] = machines[machine].start_row;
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
    const int setup = shop.classes ? setups[machine_row[option.machine] + option.column] : 0;
    const int start = max(job_ready[option.job] + (setup & shop.attached),
                          machine_ready[option.machine] + setup);
    const int end = start + option.time;
    job_ready[option.job] = machine_ready[option.machine] = end;
    machine_row[option.machine] = option.row;
    return wanted == SETUP_STARTS ? start - setup : wanted == STARTS ? start : end;
  }

  // Writes one chromosome's column of an array laid out as [measure][chromosome].
  __device__ void measure(long long* column, long long chromosomes) const {
    int makespan = 0;
    long long total_tardiness = 0;
    for (int job = 0; job < shop.job_count; ++job) {
      makespan = max(makespan, job_ready[job]);
      total_tardiness += max(job_ready[job] - jobs[job].due, 0);
    }
    column[MAKESPAN * chromosomes] = makespan;
    column[TOTAL_TARDINESS * chromosomes] = total_tardiness;
  }
};

__device__ __forceinline__ void decode_tile(const Tables& tables, const Decoding& decoding,
                                            const DecodeOrder order, int index, int* stage,
                                            int* floors) {
  const int lane = threadIdx.x;
  const Tile tile = decoding.tiles[index];
  const long long* offsets = decoding.offsets + tile.first;
  Floor floor(tables, tile.shop, floors);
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

  if (lane < tile.count) floor.measure(decoding.measures + tile.first + lane, order.chromosomes);
  const int malformed = __any_sync(ALL_LANES, lane < tile.count && !sound);
  if (order.validate && lane == 0) decoding.malformed[index] = malformed;
}

extern __shared__ int shared[];  // the stage, then perhaps the floors

// The two take the same arguments, so that one launcher serves both.
extern "C" __global__ void decode_shared(Tables tables, Decoding decoding, DecodeOrder order, int*,
                                         long long) {
  int* floors = shared + WARP * STAGE_PITCH;
  for (int tile = blockIdx.x; tile < order.tiles; tile += gridDim.x)
    decode_tile(tables, decoding, order, tile, shared, floors);
}

extern "C" __global__ void decode_global(Tables tables, Decoding decoding, DecodeOrder order,
                                         int* all_floors, long long block_words) {
  int* floors = all_floors + blockIdx.x * block_words;
  for (int tile = blockIdx.x; tile < order.tiles; tile += gridDim.x)
    decode_tile(tables, decoding, order, tile, shared, floors);
}
