// Running one block of threads. This is part of driver.cpp.
//
// Threads run one after another from meeting to meeting, in a new random order each time. Two that
// touch a cell of shared or global memory between two barriers, one of them writing, are a fault in
// any order.
//
// In lockstep, a warp instead runs one basic block at a time: the earliest that any of its threads
// stands at, for all that stand there. That is how its instructions and sectors are counted.

constexpr int SECTOR_BYTES = 32, STEPS_IN_A_TURN = 100'000;

const Kernel* running;
bool in_lockstep;
Range watched;
Allocation* recent[1024];  // by site; spares most accesses the search
Shadow shared_shadow(0);
std::vector<std::pair<int, Word>> sectors;  // by site, of the basic block under way

Word reach_shared(Thread& thread, uint32_t offset, unsigned bytes, int site) {
  if (Word{offset} + bytes > thread.shared.size) fail("address outside shared memory", site);
  if (offset & (bytes - 1)) fail("misaligned address", site);
  if (!shared_shadow.admits(thread.index, offset, bytes, site < 0))
    fail("a race on shared memory", site);
  return thread.shared.first + offset;
}

const Table* table_at(Word address, Word bytes) {
  for (const Table* table = running->tables; table->range.size; ++table)
    if (table->range.holds(address, bytes)) return table;
  return nullptr;
}

Allocation& own_allocation(Word address, Word bytes, int site) {
  Allocation*& one = recent[unsigned(site) % std::size(recent)];
  if (one && one->range.holds(address, bytes)) return *one;
  if (!(one = find(address, bytes))) fail("address outside every allocation", site);
  if (one->device != current_device() && one->device != ON_HOST)
    fail("memory of another device", site);
  return *one;
}

Word reach(Thread& thread, Word address, unsigned bytes, int site) {
  if (address & (bytes - 1)) fail("misaligned address", site);
  if (thread.shared.holds(address, bytes))
    return reach_shared(thread, address - thread.shared.first, bytes, site);
  if (thread.local.holds(address, bytes)) return address;
  if (const Table* table = table_at(address, bytes)) {
    if (site < 0) fail("a store to a module's variable", site);
    if (!table->is_global) return address;  // constants have a cache of their own
  } else {
    Allocation& one = own_allocation(address, bytes, site);
    if (!one.shadow.admits(thread.index, address - one.range.first, bytes, site < 0))
      fail("a race on global memory", site);
    if (one.device == ON_HOST)
      (site < 0 ? emulator_counters.bytes_down : emulator_counters.bytes_up) += bytes;
  }
  if (in_lockstep) sectors.emplace_back(site, address / SECTOR_BYTES);
  return address;
}

// std::shuffle's divisions would cost more than the few instructions between two meetings.
void permute(std::vector<int>& order) {
  static Word state;
  for (Word count = order.size(); count > 1; --count) {
    state = state * 6364136223846793005 + 1442695040888963407;  // Knuth's generator
    std::swap(order[count - 1], order[(state >> 32) * count >> 32]);
  }
}

uint32_t combine(Meeting reduction, uint32_t a, uint32_t b) {
  switch (reduction) {
    case REDUCE_AND: return a & b;
    case REDUCE_OR: return a | b;
    case REDUCE_XOR: return a ^ b;
    case REDUCE_MIN_S32: return std::min<int32_t>(a, b);
    case REDUCE_MIN_U32: return std::min(a, b);
    case REDUCE_MAX_S32: return std::max<int32_t>(a, b);
    case REDUCE_MAX_U32: return std::max(a, b);
    default: return a + b;
  }
}

class ThreadBlock {
 public:
  ThreadBlock(const Kernel& kernel, const Thread& pattern, int count)
      : kernel(kernel), threads(count, pattern), next(count, 0), order(count),
        registers(Word(count) * kernel.registers + 1),
        local_bytes((kernel.local_bytes + 15) / 16 * 16), local(count * local_bytes / 16 + 1),
        shared(pattern.shared.size / 16 + 1) {
    std::memset(shared.data(), POISON, pattern.shared.size);
    for (int index = 0; index < count; ++index) {
      Thread& thread = threads[order[index] = index];
      thread.index = index;
      thread.tid[0] = index % thread.ntid[0];
      thread.tid[1] = index / thread.ntid[0] % thread.ntid[1];
      thread.tid[2] = index / thread.ntid[0] / thread.ntid[1];
      thread.shared.first = Word(shared.data());
      thread.local = {Word(local.data()) + index * local_bytes, local_bytes};
    }
    ++stretch;
  }

  void run() {
    do in_lockstep ? run_in_lockstep() : run_in_random_order();
    while (hold_meeting());
  }

 private:
  bool can_run(int index) const { return next[index] != FINISHED && !threads[index].meeting; }

  void step(int index) {
    Thread& thread = threads[index];
    BasicBlock& block = kernel.code[next[index]];
    next[index] = block.run(thread, &registers[index * kernel.registers]);
    if (thread.meeting != WARP_BARRIER) return;
    ++block.arrivals;
    if (block.ignores_barrier) thread.meeting = NONE;
  }

  // Threads take turns. One that lacks a barrier may loop for ever on stale values, and the race
  // shows only when another gets to write them.
  void run_in_random_order() {
    permute(order);
    for (bool is_done = false; !is_done;) {
      is_done = true;
      for (int index : order) {
        for (int steps = 0; steps < STEPS_IN_A_TURN && can_run(index); ++steps) step(index);
        is_done &= !can_run(index);
      }
    }
  }

  void run_in_lockstep() {
    for (int first = 0; first < int(threads.size()); first += WARP)
      while (step_warp(first, std::min<int>(first + WARP, threads.size()))) {}
  }

  bool step_warp(int first, int stop) {
    int earliest = FINISHED;
    for (int index = first; index < stop; ++index)
      if (can_run(index) && (earliest == FINISHED || next[index] < earliest)) earliest = next[index];
    if (earliest == FINISHED) return false;

    sectors.clear();
    int lanes = 0;
    for (int index = first; index < stop; ++index)
      if (can_run(index) && next[index] == earliest) step(index), ++lanes;
    BasicBlock& block = kernel.code[earliest];
    ++block.warps, block.lanes += lanes;
    emulator_counters.instructions += block.instructions;
    emulator_counters.active_lanes += block.instructions * lanes;
    std::sort(sectors.begin(), sectors.end());
    sectors.erase(std::unique(sectors.begin(), sectors.end()), sectors.end());
    emulator_counters.sectors += sectors.size();
    for (auto [site, sector] : sectors)
      emulator_counters.watched_sectors += site > 0 && watched.holds(sector * SECTOR_BYTES, 1);
    return true;
  }

  // Returns false once every thread has finished.
  bool hold_meeting() {
    const Meeting meeting = threads[0].meeting;
    for (Thread& thread : threads) {
      if (thread.meeting != meeting) fail("a barrier that not all threads reach");
      thread.meeting = NONE;
    }
    if (meeting >= WARP_BARRIER && threads.size() != WARP) fail("a block that is no warp");
    if (meeting <= WARP_BARRIER) {
      ++stretch;  // shuffles, votes and reductions do not order memory
    } else if (meeting <= SHUFFLE_DOWN) {
      for (Thread& thread : threads) thread.result = threads[thread.source].value;
    } else {
      const uint32_t result = meeting <= VOTE_BALLOT ? vote(meeting) : reduce(meeting);
      for (Thread& thread : threads) thread.result = result;
    }
    return meeting != NONE;
  }

  uint32_t vote(Meeting meeting) const {
    uint32_t ballot = 0;
    for (const Thread& thread : threads) ballot |= uint32_t(thread.value != 0) << thread.index;
    return meeting == VOTE_ANY ? ballot != 0 : meeting == VOTE_ALL ? ballot == ALL_LANES : ballot;
  }

  uint32_t reduce(Meeting meeting) const {
    uint32_t result = threads[0].value;
    for (int lane = 1; lane < WARP; ++lane) result = combine(meeting, result, threads[lane].value);
    return result;
  }

  const Kernel& kernel;
  std::vector<Thread> threads;
  std::vector<int> next, order;
  std::vector<Word> registers;
  const Word local_bytes;
  std::vector<__int128> local, shared;
};
