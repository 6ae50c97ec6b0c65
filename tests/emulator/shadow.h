// Who has touched each cell of some memory since the last barrier. This is part of driver.cpp.

// The stretch between two barriers of one block. Each has a higher number than all before it, so
// nothing is ever cleared.
Word stretch;

class Shadow {
 public:
  explicit Shadow(Word bytes) : bytes(bytes) {}

  // Notes an access, and returns false if it is in a race with an earlier one.
  bool admits(Word thread, Word offset, unsigned size, bool is_store) {
    if (!cells) cells = zeroed((bytes + 1) / 2);
    if (size == 1 && cell_shift) split_into_bytes();
    const Word first = offset >> cell_shift, stop = first + (size >> cell_shift);
    const Cell untouched_below = stretch << STRETCH_SHIFT, own = untouched_below | thread << 1;
    for (Word index = first; index < stop; ++index) {
      Cell& cell = cells[index];
      if (cell < untouched_below) cell = own | is_store;
      else if ((cell & ~WRITTEN) == own) cell |= is_store;
      else if (is_store || (cell & WRITTEN)) return false;
      else cell = untouched_below | SEVERAL << 1;
    }
    return true;
  }

 private:
  // From the top: the stretch of its last access, the thread or SEVERAL, and whether one wrote.
  using Cell = Word;
  static constexpr Cell WRITTEN = 1, SEVERAL = 1024, STRETCH_SHIFT = 12;

  struct Free { void operator()(Cell* cells) const { free(cells); } };
  using Cells = std::unique_ptr<Cell[], Free>;

  // The system gives calloc a page only once it is written, so a large array costs what is used.
  static Cells zeroed(Word count) {
    Cells cells(static_cast<Cell*>(calloc(count, sizeof(Cell))));
    if (!cells) fail("no memory for a shadow");
    return cells;
  }

  void split_into_bytes() {
    Cells finer = zeroed(bytes);
    for (Word byte = 0; byte < bytes; ++byte)
      if (cells[byte / 2] >> STRETCH_SHIFT == stretch) finer[byte] = cells[byte / 2];
    cells = std::move(finer), cell_shift = 0;
  }

  Word bytes;
  int cell_shift = 1;  // a cell is two bytes until a single one is accessed
  Cells cells;
};
