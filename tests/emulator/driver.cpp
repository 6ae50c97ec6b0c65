// A stand-in for libcuda: the documented driver API, on devices that live in host memory.
//
// CUDA_EMULATOR_DEVICES, _DRIVER and _MEMORY set the number of devices, the CUDA version and the
// bytes of each device. They are read at each use.
#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "machine.h"

enum Status {
  SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, NO_DEVICE = 100, INVALID_DEVICE = 101,
  INVALID_IMAGE = 200, INVALID_CONTEXT = 201, NOT_FOUND = 500, ILLEGAL_ADDRESS = 700,
  NOT_SUPPORTED = 801,
};

struct Counters {
  int64_t launches, synchronisations, uploads, downloads, bytes_up, bytes_down, allocations;
  int64_t watched_sectors;
};
extern "C" { Counters emulator_counters; }

namespace {

constexpr Word FIRST_CONTEXT = 0x100;
constexpr int MOST_SHARED = 48 * 1024;
constexpr unsigned char POISON = 0xCD;

struct Allocation { Range range; int device; };

// Never destroyed: the libraries still free memory while the process exits.
auto& allocations = *new std::map<Word, Allocation>;
auto& lock = *new std::recursive_mutex;
thread_local std::vector<Word> contexts;
int (*load_image)(const char* image, char* library_path);

long setting(const char* name, long otherwise) {
  const char* text = getenv((std::string("CUDA_EMULATOR_") + name).c_str());
  return text ? atol(text) : otherwise;
}
int device_count() { return setting("DEVICES", 2); }
Word device_memory() { return setting("MEMORY", 8L << 30); }
int current_device() { return contexts.empty() ? -1 : contexts.back() - FIRST_CONTEXT; }

Word free_memory() {
  std::lock_guard guard(lock);
  Word used = 0;
  for (auto& [address, one] : allocations) used += (one.device == current_device()) * one.range.size;
  return device_memory() - std::min(used, device_memory());
}

const Allocation* find(Word address, Word bytes = 1) {
  std::lock_guard guard(lock);
  auto after = allocations.upper_bound(address);
  if (after == allocations.begin()) return nullptr;
  const Allocation& one = std::prev(after)->second;
  return one.range.holds(address, bytes) ? &one : nullptr;
}

bool is_own(const void* address, Word bytes) {
  const Allocation* one = find(Word(address), bytes);
  return bytes == 0 || (one && one->device == current_device());
}

// ---- Running a kernel ----

Range recent[64];  // by site; spares most accesses the search
Range watched;
// Threads run one after another, so the nth load of a site stands for the warp's nth instruction.
std::map<std::pair<unsigned, int>, int> loads_so_far;
std::set<std::tuple<unsigned, int, int, Word>> sectors;

void check_global(Thread& thread, Word address, Word bytes, int site) {
  Range& range = recent[site & 63];
  if (!range.holds(address, bytes)) {
    const Allocation* one = find(address, bytes);
    if (!one) throw Fault{"address outside every allocation"};
    if (one->device != current_device()) throw Fault{"memory of another device"};
    range = one->range;
  }
  if (site >= 0 && watched.holds(address, bytes))
    sectors.emplace(thread.tid[0] / 32, site, loads_so_far[{thread.tid[0], site}]++, address / 32);
}

void run_block(const Kernel& kernel, Thread& thread, unsigned threads) {
  const Word local_bytes = (kernel.local_bytes + 15) / 16 * 16;
  std::vector<Word> registers(Word{threads} * kernel.registers + 1);
  std::vector<__int128> local(threads * local_bytes / 16 + 1), shared(thread.shared.size / 16 + 1);
  std::vector<int> barrier(threads, 0);
  thread.shared.first = Word(shared.data());
  std::memset(shared.data(), POISON, thread.shared.size);

  for (bool running = true; running;) {
    running = false;
    for (unsigned index = 0; index < threads; ++index) {
      if (barrier[index] == FINISHED) continue;
      thread.tid[0] = index % thread.ntid[0];
      thread.tid[1] = index / thread.ntid[0] % thread.ntid[1];
      thread.tid[2] = index / thread.ntid[0] / thread.ntid[1];
      thread.local = {Word(local.data()) + index * local_bytes, local_bytes};
      barrier[index] = kernel.resume(thread, &registers[index * kernel.registers], barrier[index]);
      running |= barrier[index] != FINISHED;
    }
    emulator_counters.watched_sectors += sectors.size();
    sectors.clear();
    loads_so_far.clear();
  }
}

int launch(const Kernel& kernel, const unsigned* grid, const unsigned* block, unsigned dynamic_shared,
           void** arguments) {
  std::lock_guard guard(lock);
  const Word threads = Word{block[0]} * block[1] * block[2];
  const Word blocks = Word{grid[0]} * grid[1] * grid[2];
  const Word shared = kernel.static_shared + Word{dynamic_shared};
  if (current_device() < 0) return INVALID_CONTEXT;
  if (!threads || threads > 1024 || !blocks || shared > MOST_SHARED) return INVALID_VALUE;
  ++emulator_counters.launches;
  std::fill(std::begin(recent), std::end(recent), Range{});

  Thread thread{{}, {block[0], block[1], block[2]}, {}, {grid[0], grid[1], grid[2]},
                dynamic_shared, arguments, {0, shared}, {}, check_global};
  try {
    for (Word index = 0; index < blocks; ++index) {
      thread.ctaid[0] = index % grid[0];
      thread.ctaid[1] = index / grid[0] % grid[1];
      thread.ctaid[2] = index / grid[0] / grid[1];
      run_block(kernel, thread, threads);
    }
  } catch (Fault fault) {
    fprintf(stderr, "emulator: %s in block %u, thread %u\n", fault.cause, thread.ctaid[0],
            thread.tid[0]);
    return ILLEGAL_ADDRESS;
  }
  return SUCCESS;
}

int not_supported() { return NOT_SUPPORTED; }

template <typename Target, typename Value>
int answer(Target* target, Value value) { *target = Target(value); return SUCCESS; }

}  // namespace

extern "C" {

void emulator_watch(Word first, Word size) { watched = {first, size}; }
void emulator_set_loader(int (*loader)(const char*, char*)) { load_image = loader; }

// ---- Devices and contexts ----

int cuInit(int) { return device_count() ? SUCCESS : NO_DEVICE; }
int cuDriverGetVersion(int* version) { return answer(version, setting("DRIVER", 13000)); }
int cuDeviceGetCount(int* count) { return answer(count, device_count()); }
int cuDeviceGet(int* device, int index) {
  return index < 0 || index >= device_count() ? INVALID_DEVICE : answer(device, index);
}
int cuDeviceGetName(char* name, int size, int) {
  snprintf(name, size, "Emulated device");
  return SUCCESS;
}
int cuDeviceGetPCIBusId(char* address, int size, int device) {
  snprintf(address, size, "0000:%02x:00.0", device + 1);
  return SUCCESS;
}
int cuDeviceGetUuid(char* uuid, int device) { memset(uuid, device, 16); return SUCCESS; }
int cuDeviceTotalMem_v2(Word* bytes, int) { return answer(bytes, device_memory()); }
int cuDeviceGetAttribute(int* value, int attribute, int) {
  switch (attribute) {
    case 1: case 2: case 3: return answer(value, 1024);  // threads in a block
    case 5: return answer(value, 0x7FFFFFFF);            // blocks in a grid
    case 8: case 97: return answer(value, MOST_SHARED);
    case 10: return answer(value, 32);                   // warp size
    case 16: return answer(value, 2);                    // multiprocessors
    case 41: return answer(value, 1);                    // unified addressing
    case 75: return answer(value, 8);                    // compute capability 8.6
    case 76: return answer(value, 6);
    case 81: return answer(value, 100 * 1024);           // shared memory of a multiprocessor
    default: return answer(value, 0);
  }
}

int cuDevicePrimaryCtxRetain(Word* context, int device) {
  return answer(context, FIRST_CONTEXT + device);
}
int cuDevicePrimaryCtxRelease(int) { return SUCCESS; }
int cuCtxGetCurrent(Word* context) { return answer(context, contexts.empty() ? 0 : contexts.back()); }
int cuCtxPushCurrent(Word context) { contexts.push_back(context); return SUCCESS; }
int cuCtxPopCurrent(Word* context) {
  if (contexts.empty()) return INVALID_CONTEXT;
  if (context) *context = contexts.back();
  contexts.pop_back();
  return SUCCESS;
}
int cuCtxSetCurrent(Word context) {
  cuCtxPopCurrent(nullptr);
  return context ? cuCtxPushCurrent(context) : SUCCESS;
}
int cuCtxGetDevice(int* device) {
  return current_device() < 0 ? INVALID_CONTEXT : answer(device, current_device());
}

// ---- Streams and events: all work is done by the time its call returns ----

int cuCtxSynchronize() { ++emulator_counters.synchronisations; return SUCCESS; }
int cuStreamSynchronize(Word) { return cuCtxSynchronize(); }
int cuEventSynchronize(Word) { return cuCtxSynchronize(); }
int cuStreamCreate(Word* stream, int) { static Word next = 0x1000; return answer(stream, next += 16); }
int cuStreamGetCtx(Word, Word* context) { return cuCtxGetCurrent(context); }
int cuStreamDestroy(Word) { return SUCCESS; }
int cuStreamWaitEvent(Word, Word, int) { return SUCCESS; }
int cuEventCreate(Word* event, int) { return answer(event, 0x2000); }
int cuEventRecord(Word, Word) { return SUCCESS; }
int cuEventDestroy(Word) { return SUCCESS; }

// ---- Memory ----

int cuMemGetInfo(Word* available, Word* total) {
  *total = device_memory();
  return answer(available, free_memory());
}
int cuMemAlloc(Word* address, Word bytes) {
  std::lock_guard guard(lock);
  if (current_device() < 0) return INVALID_CONTEXT;
  if (bytes == 0) return INVALID_VALUE;
  if (bytes > free_memory()) return OUT_OF_MEMORY;
  void* memory = aligned_alloc(256, (bytes + 511) / 256 * 256);  // a gap after each allocation
  memset(memory, POISON, bytes);
  allocations[Word(memory)] = {{Word(memory), bytes}, current_device()};
  ++emulator_counters.allocations;
  return answer(address, memory);
}
int cuMemFree(Word address) {
  std::lock_guard guard(lock);
  if (!allocations.erase(address)) return INVALID_VALUE;
  free(reinterpret_cast<void*>(address));
  return SUCCESS;
}
int cuMemHostAlloc(void** address, Word bytes, int) {
  ++emulator_counters.allocations;
  return answer(address, memset(malloc(bytes), POISON, bytes));
}
int cuMemFreeHost(void* address) { free(address); return SUCCESS; }
int cuMemcpyHtoD(void* target, const void* source, Word bytes) {
  if (!is_own(target, bytes)) return INVALID_VALUE;
  ++emulator_counters.uploads;
  emulator_counters.bytes_up += bytes;
  memcpy(target, source, bytes);
  return SUCCESS;
}
int cuMemcpyDtoH(void* target, const void* source, Word bytes) {
  if (!is_own(source, bytes)) return INVALID_VALUE;
  ++emulator_counters.downloads;
  emulator_counters.bytes_down += bytes;
  memcpy(target, source, bytes);
  return cuCtxSynchronize();
}
int cuMemcpyDtoD(void* target, const void* source, Word bytes) {
  if (!is_own(source, bytes) || !is_own(target, bytes)) return INVALID_VALUE;
  memmove(target, source, bytes);
  return SUCCESS;
}
int cuMemsetD8(void* target, int value, Word bytes) {
  if (!is_own(target, bytes)) return INVALID_VALUE;
  memset(target, value, bytes);
  return SUCCESS;
}
int cuMemcpyHtoDAsync(void* to, const void* from, Word bytes) { return cuMemcpyHtoD(to, from, bytes); }
int cuMemcpyDtoHAsync(void* to, const void* from, Word bytes) { return cuMemcpyDtoH(to, from, bytes); }
int cuMemGetAddressRange(Word* first, Word* bytes, Word address) {
  const Allocation* one = find(address);
  if (!one) return INVALID_VALUE;
  *first = one->range.first;
  return answer(bytes, one->range.size);
}
int cuPointerGetAttribute(void* value, int attribute, Word address) {
  const Allocation* one = find(address);
  if (!one) return INVALID_VALUE;
  switch (attribute) {
    case 1: return answer(static_cast<Word*>(value), FIRST_CONTEXT + one->device);
    case 2: return answer(static_cast<int*>(value), 2);  // device memory
    case 3: return answer(static_cast<Word*>(value), address);
    case 9: return answer(static_cast<int*>(value), one->device);
    default: return answer(static_cast<int*>(value), 0);
  }
}

// ---- Modules and launches ----

int cuModuleLoadData(void** module, const char* image) {
  char path[4096];
  void* library = load_image(image, path) ? dlopen(path, RTLD_NOW) : nullptr;
  return library ? answer(module, new void*(library)) : INVALID_IMAGE;  // each load has its handle
}
int cuLibraryLoadData(void** library, const char* image) { return cuModuleLoadData(library, image); }
int cuModuleUnload(void*) { return SUCCESS; }
int cuLibraryUnload(void*) { return SUCCESS; }
int cuModuleGetFunction(void** function, void** module, const char* name) {
  return (*function = dlsym(*module, name)) ? SUCCESS : NOT_FOUND;
}
int cuLibraryGetKernel(void** kernel, void** library, const char* name) {
  return cuModuleGetFunction(kernel, library, name);
}
int cuKernelGetFunction(void** function, void* kernel) { return answer(function, kernel); }
int cuFuncGetAttribute(int* value, int attribute, const Kernel* kernel) {
  switch (attribute) {
    case 0: return answer(value, 1024);  // threads in a block
    case 1: return answer(value, kernel->static_shared);
    case 8: return answer(value, MOST_SHARED - kernel->static_shared);
    default: return answer(value, 0);
  }
}
int cuKernelGetAttribute(int* value, int attribute, const Kernel* kernel) {
  return cuFuncGetAttribute(value, attribute, kernel);
}
int cuLaunchKernel(const Kernel* kernel, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                   unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared, Word,
                   void** arguments) {
  const unsigned grid[] = {grid_x, grid_y, grid_z}, block[] = {block_x, block_y, block_z};
  return launch(*kernel, grid, block, shared, arguments);
}
int cuLaunchKernelEx(const unsigned* config, const Kernel* kernel, void** arguments) {
  return launch(*kernel, config, config + 3, config[6], arguments);
}

// ---- Errors and entry points ----

int cuGetErrorName(int status, const char** name) {
  switch (status) {
    case INVALID_VALUE: return answer(name, "CUDA_ERROR_INVALID_VALUE");
    case OUT_OF_MEMORY: return answer(name, "CUDA_ERROR_OUT_OF_MEMORY");
    case INVALID_IMAGE: return answer(name, "CUDA_ERROR_INVALID_IMAGE");
    case INVALID_CONTEXT: return answer(name, "CUDA_ERROR_INVALID_CONTEXT");
    case ILLEGAL_ADDRESS: return answer(name, "CUDA_ERROR_ILLEGAL_ADDRESS");
    case NOT_SUPPORTED: return answer(name, "CUDA_ERROR_NOT_SUPPORTED");
    default: return answer(name, "CUDA_ERROR_UNKNOWN");
  }
}
int cuGetErrorString(int, const char** text) { return answer(text, "reported by the emulator"); }

// NVIDIA's own libraries ask for undocumented tables, and manage without.
int cuGetExportTable(void** table, const void*) { *table = nullptr; return NOT_SUPPORTED; }

int cuGetProcAddress_v2(const char* name, void** function, int, Word, int* found) {
  static void* self = dlopen("libcuda.so.1", RTLD_NOW);
  *function = dlsym(self, name);
  if (!*function) *function = dlsym(self, (std::string(name) + "_v2").c_str());
  if (!*function) *function = reinterpret_cast<void*>(not_supported);
  if (found) *found = 0;
  return SUCCESS;
}

}  // extern "C"
