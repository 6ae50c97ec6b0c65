// How the host calls a kernel, on either device: with a struct of addresses and 64-bit numbers, the
// items from `first` to before `stop` that it is to work on, and scratch memory.
#pragma once

#include "core/words.h"

#ifdef __CUDACC__

// A block is one warp. Each has `block_words` of the scratch.
#define KERNEL(name, Context)                                                               \
  extern "C" __global__ void name(const Context context, int first, int stop, int* scratch, \
                                  int64 block_words)

// The kernel of a function(context, index, scratch) that one thread runs alone.
#define FOR_EACH_ITEM(name, Context, function)                                             \
  KERNEL(name, Context) {                                                                  \
    const Words own{scratch + blockIdx.x * block_words + member()};                        \
    const int threads = gridDim.x * WARP;                                                  \
    for (int index = first + blockIdx.x * WARP + member(); index < stop; index += threads) \
      function(context, index, own);                                                       \
  }

#else

#ifdef _WIN32
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C" __attribute__((visibility("default")))
#endif

// With everything inlined, the views and their members become plain variables.
#define KERNEL(name, Context)                                                              \
  EXPORTED __attribute__((flatten)) void name(const Context& context, int first, int stop, \
                                              [[maybe_unused]] int* scratch)

#define FOR_EACH_ITEM(name, Context, function)                                               \
  KERNEL(name, Context) {                                                                    \
    for (int index = first; index < stop; ++index) function(context, index, Words{scratch}); \
  }

#endif
