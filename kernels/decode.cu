// Decodes chromosomes into makespan and total tardiness. Integers only.
//
// A block is one warp and owns one tile: up to 32 chromosomes of one shop, so its threads do equal
// work. A thread owns one chromosome. Populations lie as [chromosome][row], which a warp would read
// at 32 distant addresses; so it copies 32 rows of each chromosome at a time into shared memory,
// together, and each thread then reads its own from there. Start times go back the same way.

constexpr int WARP = 32;
constexpr int STAGE_PITCH = WARP + 1;  // so that the lanes read from different banks
constexpr int MALFORMED = -1;

// These mirror gpu_fjsp/routines/records.py, which says what the fields mean.
struct Shop {
  long long first_setup, setup_count, first_option;
  int option_count, first_job, job_count, first_machine, machine_count;
  int first_operation, operation_count, classes, attached;
};
struct Job { unsigned first_operation; int operation_count, release, due; };
struct Machine { int ready; unsigned start_row; };
struct alignas(16) Option { int time; unsigned row, job; unsigned short machine, column; };
struct Tile { unsigned shop; int first, count; };

struct Tables {
  const Shop* shops;
  const Job* jobs;
  const Machine* machines;
  const void* operations;
  const Option* options;
  const unsigned* option_operations;
  const int* setups;
};

struct Decoding {
  const Tile* tiles;
  const long long* offsets;
  const unsigned* genes;
  long long* makespans;
  long long* tardiness;
  int* starts;
};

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

  // Appends an option to its machine, and returns the start of its processing.
  __device__ int place(unsigned gene) {
    const Option option = options[gene];
    const int setup = shop.classes ? setups[machine_row[option.machine] + option.column] : 0;
    const int start = max(job_ready[option.job] + (setup & shop.attached),
                          machine_ready[option.machine] + setup);
    job_ready[option.job] = machine_ready[option.machine] = start + option.time;
    machine_row[option.machine] = option.row;
    return start;
  }

  __device__ int makespan() const {
    int latest = 0;
    for (int job = 0; job < shop.job_count; ++job) latest = max(latest, job_ready[job]);
    return latest;
  }

  __device__ long long tardiness() const {
    long long total = 0;
    for (int job = 0; job < shop.job_count; ++job) total += max(job_ready[job] - jobs[job].due, 0);
    return total;
  }
};

__device__ __forceinline__ void decode_tile(const Tables& tables, const Decoding& decoding,
                                            const Tile tile, bool validate, bool starts,
                                            int* stage, int* state) {
  const int lane = threadIdx.x;
  const long long* offsets = decoding.offsets + tile.first;
  Floor floor(tables, tile.shop, state);
  floor.clear(validate);
  bool sound = lane < tile.count;  // a spare lane only helps with the copies

  for (int first_row = 0; first_row < floor.shop.operation_count; first_row += WARP) {
    const int rows = min(WARP, floor.shop.operation_count - first_row);
    if (lane < rows)
      for (int other = 0; other < tile.count; ++other)
        stage[other * STAGE_PITCH + lane] = decoding.genes[offsets[other] + first_row + lane];
    __syncthreads();

    int* own = stage + lane * STAGE_PITCH;
    for (int row = 0; row < rows && sound; ++row) {
      sound = !validate || floor.admit(own[row]);
      if (sound) own[row] = floor.place(own[row]);
    }
    __syncthreads();

    if (starts && lane < rows)
      for (int other = 0; other < tile.count; ++other)
        decoding.starts[offsets[other] + first_row + lane] = stage[other * STAGE_PITCH + lane];
  }

  if (lane < tile.count) {
    decoding.makespans[tile.first + lane] = sound ? floor.makespan() : MALFORMED;
    decoding.tardiness[tile.first + lane] = floor.tardiness();
  }
}

extern __shared__ int shared[];  // the stage, then perhaps the state

// The two take the same arguments, so that one launcher serves both.
extern "C" __global__ void decode_shared(Tables tables, Decoding decoding, int tiles, int validate,
                                         int starts, int*, long long) {
  int* state = shared + WARP * STAGE_PITCH;
  for (int tile = blockIdx.x; tile < tiles; tile += gridDim.x)
    decode_tile(tables, decoding, decoding.tiles[tile], validate, starts, shared, state);
}

extern "C" __global__ void decode_global(Tables tables, Decoding decoding, int tiles, int validate,
                                         int starts, int* global_state, long long block_words) {
  int* state = global_state + blockIdx.x * block_words;
  for (int tile = blockIdx.x; tile < tiles; tile += gridDim.x)
    decode_tile(tables, decoding, decoding.tiles[tile], validate, starts, shared, state);
}
