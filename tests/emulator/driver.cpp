// A stand-in for libcuda: the documented driver API, on devices that live in host memory.
//
// Variables that start with CUDA_EMULATOR_ describe the machine, and are read at each use:
// DEVICES, DRIVER (its CUDA version), MEMORY and PINNED (bytes), CAPABILITY, WATCHDOG, EXCLUSIVE
// (another process holds every device), INIT (what cuInit returns), FAIL_AFTER and FAILURE,
// MULTIPROCESSORS, and for each of those SHARED (bytes) and BLOCKS.
#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "machine.h"

enum Status {
  SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, NOT_INITIALIZED = 3, DEVICE_UNAVAILABLE = 46,
  NO_DEVICE = 100, ECC_UNCORRECTABLE = 214, LAUNCH_TIMEOUT = 702, INVALID_DEVICE = 101,
  INVALID_IMAGE = 200, INVALID_CONTEXT = 201, NOT_FOUND = 500, ILLEGAL_ADDRESS = 700,
  NOT_SUPPORTED = 801, SYSTEM_NOT_READY = 802,
};

struct Counters {
  int64_t launches, synchronisations, uploads, downloads, bytes_up, bytes_down, allocations;
  int64_t pinned_bytes, opened_devices, nanoseconds_emulating;  // a bit for each device
  int64_t instructions, active_lanes, sectors, watched_sectors;  // only in lockstep
};
extern "C" { Counters emulator_counters; }

namespace {

constexpr Word FIRST_CONTEXT = 0x100;
constexpr int MOST_SHARED = 48 * 1024, RESERVED_SHARED = 1024;  // for a block
constexpr int REGISTERS = 65536, RESIDENT_THREADS = 1536;       // of a multiprocessor
constexpr unsigned char POISON = 0xCD;
// Pinned memory with this flag is open to the kernels of every device.
constexpr int DEVICE_MAP = 2, ON_HOST = -2;

#include "shadow.h"

struct Allocation { Range range; int device; Shadow shadow; };
struct Function { Kernel* kernel; int most_dynamic_shared, carve_out; };
struct Module { int image; std::map<std::string, Function> functions; };

// Never destroyed: the libraries still free memory while the process exits.
auto& allocations = *new std::map<Word, Allocation>;
auto& pinned = *new std::map<void*, Word>;
auto& lock = *new std::recursive_mutex;
thread_local std::vector<Word> contexts;

// These are in loading.py.
int (*load_image)(const char* image);
int (*load_kernel)(int image, const char* name, Kernel** kernel);
void (*report_site)(const Kernel* kernel, int site);

long setting(const char* name, long otherwise) {
  const char* text = getenv((std::string("CUDA_EMULATOR_") + name).c_str());
  return text ? atol(text) : otherwise;
}
int device_count() { return setting("DEVICES", 2); }
Word device_memory() { return setting("MEMORY", 8L << 30); }
int shared_per_multiprocessor() { return setting("SHARED", 100 * 1024); }
int blocks_per_multiprocessor() { return setting("BLOCKS", 16); }
int current_device() { return contexts.empty() ? -1 : contexts.back() - FIRST_CONTEXT; }

Word free_memory() {
  std::lock_guard guard(lock);
  Word used = 0;
  for (auto& [address, one] : allocations) used += (one.device == current_device()) * one.range.size;
  return device_memory() - std::min(used, device_memory());
}

Allocation* find(Word address, Word bytes = 1) {
  std::lock_guard guard(lock);
  auto after = allocations.upper_bound(address);
  if (after == allocations.begin()) return nullptr;
  Allocation& one = std::prev(after)->second;
  return one.range.holds(address, bytes) ? &one : nullptr;
}

bool is_own(const void* address, Word bytes) {
  const Allocation* one = find(Word(address), bytes);
  return bytes == 0 || (one && one->device == current_device());
}

#include "execution.h"

// With FAIL_AFTER, that many more launches succeed. Then FAILURE sticks, until it is unset.
int injected_failure(bool is_launch) {
  static long launches;
  const long allowed = setting("FAIL_AFTER", -1);
  launches = allowed < 0 ? 0 : launches + is_launch;
  return allowed >= 0 && launches > allowed ? setting("FAILURE", ILLEGAL_ADDRESS) : SUCCESS;
}

int launch(const Function& function, const unsigned* grid, const unsigned* block,
           unsigned dynamic_shared, void** arguments) {
  const Kernel& kernel = *function.kernel;
  std::unique_lock guard(lock);
  const Word threads = Word{block[0]} * block[1] * block[2];
  const Word blocks = Word{grid[0]} * grid[1] * grid[2];
  const Word shared = kernel.static_shared + Word{dynamic_shared};
  if (current_device() < 0) return INVALID_CONTEXT;
  if (!threads || threads > kernel.most_threads || !blocks) return INVALID_VALUE;
  if (dynamic_shared > function.most_dynamic_shared) return INVALID_VALUE;
  if (int failure = injected_failure(true)) return failure;
  ++emulator_counters.launches;
  running = &kernel;
  std::fill(std::begin(recent), std::end(recent), nullptr);
  shared_shadow = Shadow(shared);

  const auto started = std::chrono::steady_clock::now();
  Thread pattern{{}, {block[0], block[1], block[2]}, {}, {grid[0], grid[1], grid[2]},
                 dynamic_shared, arguments, {0, shared}, {}, reach, reach_shared};
  try {
    for (Word index = 0; index < blocks; ++index) {
      pattern.ctaid[0] = index % grid[0];
      pattern.ctaid[1] = index / grid[0] % grid[1];
      pattern.ctaid[2] = index / grid[0] / grid[1];
      ThreadBlock(kernel, pattern, threads).run();
    }
  } catch (Fault fault) {
    fprintf(stderr, "emulator: %s in block %u\n", fault.cause, pattern.ctaid[0]);
    guard.unlock();  // Python's own lock may be with a thread that waits for ours
    if (fault.site) report_site(&kernel, std::abs(fault.site));
    return ILLEGAL_ADDRESS;
  }
  emulator_counters.nanoseconds_emulating += (std::chrono::steady_clock::now() - started).count();
  return SUCCESS;
}

int rounded_up(int value, int unit) { return (value + unit - 1) / unit * unit; }

// As cuda_occupancy.h has it for sm_86, with all shared memory carved out.
int resident_blocks(const Function& function, int threads, Word dynamic_shared) {
  const Kernel& kernel = *function.kernel;
  if (threads > kernel.most_threads || dynamic_shared > function.most_dynamic_shared) return 0;
  constexpr int PARTITIONS = 4, REGISTER_UNIT = 256, SHARED_UNIT = 128;
  const int warps = rounded_up(threads, WARP) / WARP;
  const int shared = rounded_up(kernel.static_shared + dynamic_shared + RESERVED_SHARED, SHARED_UNIT);
  const int warp_registers = rounded_up(kernel.gpu_registers * WARP, REGISTER_UNIT);
  const int warps_by_registers = REGISTERS / PARTITIONS / warp_registers * PARTITIONS;
  return std::min({blocks_per_multiprocessor(), shared_per_multiprocessor() / shared,
                   warps_by_registers / warps, RESIDENT_THREADS / WARP / warps});
}

struct Description { const char *name, *text; };

Description describe(int status) {
  switch (status) {
    case INVALID_VALUE: return {"CUDA_ERROR_INVALID_VALUE", "invalid argument"};
    case OUT_OF_MEMORY: return {"CUDA_ERROR_OUT_OF_MEMORY", "out of memory"};
    case NOT_INITIALIZED: return {"CUDA_ERROR_NOT_INITIALIZED", "initialization error"};
    case DEVICE_UNAVAILABLE: return {"CUDA_ERROR_DEVICE_UNAVAILABLE", "busy or unavailable"};
    case INVALID_IMAGE: return {"CUDA_ERROR_INVALID_IMAGE", "device kernel image is invalid"};
    case INVALID_CONTEXT: return {"CUDA_ERROR_INVALID_CONTEXT", "invalid device context"};
    case ECC_UNCORRECTABLE: return {"CUDA_ERROR_ECC_UNCORRECTABLE", "uncorrectable ECC error"};
    case ILLEGAL_ADDRESS: return {"CUDA_ERROR_ILLEGAL_ADDRESS", "an illegal memory access"};
    case LAUNCH_TIMEOUT: return {"CUDA_ERROR_LAUNCH_TIMEOUT", "the launch timed out"};
    case NOT_FOUND: return {"CUDA_ERROR_NOT_FOUND", "named symbol not found"};
    case NOT_SUPPORTED: return {"CUDA_ERROR_NOT_SUPPORTED", "operation not supported"};
    case SYSTEM_NOT_READY: return {"CUDA_ERROR_SYSTEM_NOT_READY", "system not yet initialized"};
    default: return {"CUDA_ERROR_UNKNOWN", "unknown error"};
  }
}

int not_supported() { return NOT_SUPPORTED; }

template <typename Target, typename Value>
int answer(Target* target, Value value) { *target = Target(value); return SUCCESS; }

}  // namespace

extern "C" {

void emulator_watch(Word first, Word size) { watched = {first, size}; }
int emulator_set_lockstep(int on) { return std::exchange(in_lockstep, on); }
void emulator_set_callbacks(decltype(load_image) for_images, decltype(load_kernel) for_kernels,
                            decltype(report_site) for_sites) {
  load_image = for_images, load_kernel = for_kernels, report_site = for_sites;
}

// ---- Devices and contexts ----

int cuInit(int) { return setting("INIT", device_count() ? SUCCESS : NO_DEVICE); }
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
    case 12: case 82: return answer(value, REGISTERS);
    case 16: return answer(value, setting("MULTIPROCESSORS", 2));
    case 17: return answer(value, setting("WATCHDOG", 0));
    case 39: return answer(value, RESIDENT_THREADS);
    case 41: return answer(value, 1);                    // unified addressing
    case 75: return answer(value, setting("CAPABILITY", 86) / 10);
    case 76: return answer(value, setting("CAPABILITY", 86) % 10);
    case 81: return answer(value, shared_per_multiprocessor());
    case 106: return answer(value, blocks_per_multiprocessor());
    case 111: return answer(value, RESERVED_SHARED);
    default: return answer(value, 0);
  }
}

int cuDevicePrimaryCtxRetain(Word* context, int device) {
  if (setting("EXCLUSIVE", 0)) return DEVICE_UNAVAILABLE;
  emulator_counters.opened_devices |= 1 << device;
  return answer(context, FIRST_CONTEXT + device);
}
int cuDevicePrimaryCtxRelease(int) { return SUCCESS; }
int cuCtxGetCurrent(Word* context) { return answer(context, contexts.empty() ? 0 : contexts.back()); }
int cuCtxPushCurrent_v2(Word context) { contexts.push_back(context); return SUCCESS; }
int cuCtxPopCurrent_v2(Word* context) {
  if (contexts.empty()) return INVALID_CONTEXT;
  if (context) *context = contexts.back();
  contexts.pop_back();
  return SUCCESS;
}
int cuCtxSetCurrent(Word context) {
  cuCtxPopCurrent_v2(nullptr);
  return context ? cuCtxPushCurrent_v2(context) : SUCCESS;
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
  const Range range{Word(memory), bytes};
  allocations.emplace(range.first, Allocation{range, current_device(), Shadow(bytes)});
  ++emulator_counters.allocations;
  return answer(address, memory);
}
int cuMemFree(Word address) {
  std::lock_guard guard(lock);
  if (!allocations.erase(address)) return INVALID_VALUE;
  free(reinterpret_cast<void*>(address));
  return SUCCESS;
}
int cuMemHostAlloc(void** address, Word bytes, int flags) {
  std::lock_guard guard(lock);
  if (emulator_counters.pinned_bytes + bytes > setting("PINNED", 8L << 30)) return OUT_OF_MEMORY;
  ++emulator_counters.allocations;
  *address = memset(malloc(bytes), POISON, bytes);
  emulator_counters.pinned_bytes += pinned[*address] = bytes;
  const Range range{Word(*address), bytes};
  if (flags & DEVICE_MAP) allocations.emplace(range.first, Allocation{range, ON_HOST, Shadow(bytes)});
  return SUCCESS;
}
int cuMemFreeHost(void* address) {
  std::lock_guard guard(lock);
  emulator_counters.pinned_bytes -= pinned.extract(address).mapped();
  allocations.erase(Word(address));
  free(address);
  return SUCCESS;
}
int cuMemcpyHtoD(void* target, const void* source, Word bytes) {
  if (!is_own(target, bytes)) return INVALID_VALUE;
  ++emulator_counters.uploads;
  emulator_counters.bytes_up += bytes;
  memcpy(target, source, bytes);
  return SUCCESS;
}
int cuMemcpyDtoH(void* target, const void* source, Word bytes) {
  if (int failure = injected_failure(false)) return failure;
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

int cuModuleLoadData(Module** module, const char* image) {
  return answer(module, new Module{load_image(image)});  // each load has its handle
}
int cuLibraryLoadData(Module** library, const char* image) { return cuModuleLoadData(library, image); }
int cuModuleUnload(Module*) { return SUCCESS; }
int cuLibraryUnload(Module*) { return SUCCESS; }
int cuModuleGetFunction(Function** function, Module* module, const char* name) {
  Kernel* kernel;
  if (int failure = load_kernel(module->image, name, &kernel)) return failure;
  std::lock_guard guard(lock);
  const Function fresh{kernel, MOST_SHARED - kernel->static_shared, -1};
  return answer(function, &module->functions.try_emplace(name, fresh).first->second);
}
int cuLibraryGetKernel(Function** kernel, Module* library, const char* name) {
  return cuModuleGetFunction(kernel, library, name);
}
int cuKernelGetFunction(Function** function, Function* kernel) { return answer(function, kernel); }
int cuFuncGetAttribute(int* value, int attribute, const Function* function) {
  switch (attribute) {
    case 0: return answer(value, function->kernel->most_threads);
    case 1: return answer(value, function->kernel->static_shared);
    case 4: return answer(value, function->kernel->gpu_registers);
    case 8: return answer(value, function->most_dynamic_shared);
    case 9: return answer(value, function->carve_out);
    default: return answer(value, 0);
  }
}
int cuKernelGetAttribute(int* value, int attribute, const Function* kernel) {
  return cuFuncGetAttribute(value, attribute, kernel);
}
int cuFuncSetAttribute(Function* function, int attribute, int value) {
  if (attribute == 8 && value >= 0 && value <= MOST_SHARED - function->kernel->static_shared)
    return answer(&function->most_dynamic_shared, value);
  if (attribute == 9 && value >= -1 && value <= 100) return answer(&function->carve_out, value);
  return INVALID_VALUE;
}
int cuOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const Function* function, int threads,
                                                Word dynamic_shared) {
  if (current_device() < 0) return INVALID_CONTEXT;
  if (threads <= 0) return INVALID_VALUE;
  return answer(blocks, resident_blocks(*function, threads, dynamic_shared));
}
int cuLaunchKernel(const Function* function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                   unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared, Word,
                   void** arguments) {
  const unsigned grid[] = {grid_x, grid_y, grid_z}, block[] = {block_x, block_y, block_z};
  return launch(*function, grid, block, shared, arguments);
}
int cuLaunchKernelEx(const unsigned* config, const Function* function, void** arguments) {
  return launch(*function, config, config + 3, config[6], arguments);
}

// ---- Errors and entry points ----

int cuGetErrorName(int status, const char** name) { return answer(name, describe(status).name); }
int cuGetErrorString(int status, const char** text) { return answer(text, describe(status).text); }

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
