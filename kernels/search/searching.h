// How the host runs local searches. A team owns one search: a CPU's thread, or a warp.
//
// A search is a struct that lays out its memory when it is constructed, and has `advance`.
#pragma once

#include "core/entry.h"
#include "core/shop.h"

struct Searching {
  Tables tables;
  int* genes;
  Search* searches;
  int* words;
  const int* exponentials;
  int64 slice_steps;
};

struct Sizing {
  const Sizes* sizes;
  int* words;  // that a search needs in a shop of those sizes
};

// Deals out a search's one block of memory.
class Arena {
 public:
  explicit Arena(int* words) : first(reinterpret_cast<char*>(words)) {}

  template <class Item>
  Item* take(int count) {
    Item* items = reinterpret_cast<Item*>(first + bytes);
    bytes += rounded_up(count * sizeof(Item), ALIGNMENT);
    return items;
  }

  // So that the next search starts on a cache line.
  int words() const { return rounded_up(bytes, LINE_BYTES) / sizeof(int); }

 private:
  static constexpr uint32 ALIGNMENT = 8, LINE_BYTES = 64;
  static uint32 rounded_up(uint32 count, uint32 unit) { return (count + unit - 1) / unit * unit; }

  char* first;
  uint32 bytes = 0;
};

template <class Method>
void count_words_of(const Sizing& sizing, int index, Words) {
  Arena arena(sizing.words);  // nothing is read or written there
  Method(sizing.sizes[index], arena);
  sizing.words[index] = arena.words();
}

inline bool is_finished(const Search& search) {
  return search.is_loaded && search.step == search.steps;
}

template <class Method>
void advance_in(int* words, const Searching& searching, Search& search) {
  const Shop shop(searching.tables, search.shop);
  Arena arena(words);
  Method(shop.sizes(), arena).advance(shop, searching, search, searching.genes + search.offset);
}

#if IN_SHARED_MEMORY

extern __shared__ __align__(16) int shared_words[];

inline void copy_words(int* target, const int* source, int count) {
  for (int word : share(count)) target[word] = source[word];
  sync();
}

// Between slices, its memory rests in global memory.
template <class Method>
void advance_search(const Searching& searching, Search& search) {
  if (search.is_loaded)
    copy_words(shared_words, searching.words + search.first_word, search.word_count);
  advance_in<Method>(shared_words, searching, search);
  sync();
  if (!is_finished(search))
    copy_words(searching.words + search.first_word, shared_words, search.word_count);
}

#else

template <class Method>
void advance_search(const Searching& searching, Search& search) {
  advance_in<Method>(searching.words + search.first_word, searching, search);
}

#endif

template <class Method>
void advance_own(const Searching& searching, int first, int stop) {
  const auto advance = [&](Search& search) {
    if (!is_finished(search)) advance_search<Method>(searching, search);
  };
#ifdef __CUDACC__
  if (const int index = first + blockIdx.x; index < stop) advance(searching.searches[index]);
#else
  for (int index = first; index < stop; ++index) advance(searching.searches[index]);
#endif
}

#define SEARCH(Method)                                       \
  FOR_EACH_ITEM(count_words, Sizing, count_words_of<Method>) \
  KERNEL(advance_searches, Searching) { advance_own<Method>(context, first, stop); }
