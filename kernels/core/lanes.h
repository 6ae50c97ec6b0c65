// Arithmetic on many integers at once: vector registers on a CPU, a warp's threads on a GPU.
//
// Lanes take the operators of a single number, so one function serves both. A lane that has nothing
// to do may hold anything, so their arithmetic wraps round.
#pragma once

#include "core/team.h"

#ifdef __CUDACC__

// A thread holds its own lane, in a register of at least 32 bits.
template <class Cell, int COUNT>
struct Vectors {
  static constexpr int OWN_LANES = 1, PARTS = 1;
  using Number = Either<sizeof(Cell) == 8, int64, int32>;
  using Signed = Number;
  using Unsigned = Either<sizeof(Cell) == 8, uint64, uint32>;

  template <class Value>
  static Signed made_of(Value value) {
    return value(0);
  }
  template <class Stored>
  static Signed load(const Stored* cells) {
    return *cells;
  }
  template <class Stored>
  static void store(Signed part, Stored* cells) {
    *cells = part;
  }
  static Number lane_of(Signed part, int) { return part; }
  static uint32 true_lanes(Signed part) { return part != 0; }
  static bool in_any_lane(Signed part) { return part != 0; }
};

#else

#if defined(__AVX512BW__)
constexpr int VECTOR_BYTES = 64;
#elif defined(__AVX2__)
constexpr int VECTOR_BYTES = 32;
#else
constexpr int VECTOR_BYTES = 16;
#endif

// Of these, x86 can gather the sign bits.
typedef float FourFloats __attribute__((vector_size(16)));
typedef float EightFloats __attribute__((vector_size(32)));
typedef char Bytes16 __attribute__((vector_size(16)));
typedef char Bytes32 __attribute__((vector_size(32)));
typedef char Bytes64 __attribute__((vector_size(64)));

// The lanes lie in several vectors of the processor's own width. Compilers split wider ones badly.
template <class Cell, int COUNT>
struct Vectors {
  static constexpr int BYTES =
      COUNT * sizeof(Cell) < VECTOR_BYTES ? COUNT * sizeof(Cell) : VECTOR_BYTES;
  static constexpr int WIDTH = BYTES / sizeof(Cell), OWN_LANES = COUNT, PARTS = COUNT / WIDTH;
  using Number = Cell;
  using UnsignedCell =
      Either<sizeof(Cell) == 8, uint64, Either<sizeof(Cell) == 4, uint32, uint16> >;
  typedef Cell Signed __attribute__((vector_size(BYTES)));
  typedef UnsignedCell Unsigned __attribute__((vector_size(BYTES)));
  typedef Cell Unaligned __attribute__((vector_size(BYTES), aligned(sizeof(Cell))));

  template <class Value>
  static Signed made_of(Value value) {
    Signed part{};
    UNROLLED
    for (int lane = 0; lane < WIDTH; ++lane) part[lane] = value(lane);
    return part;
  }

  static Signed load(const Cell* cells) { return *reinterpret_cast<const Unaligned*>(cells); }

  // From narrower cells. GCC does not find the one instruction that does it.
  template <class Stored>
  static Signed load(const Stored* cells) {
#ifdef __AVX2__
    if constexpr (sizeof(Cell) == 8) {
      Signed part;
      const auto& narrow = *reinterpret_cast<const Stored(*)[WIDTH]>(cells);
      if constexpr (sizeof(Stored) == 2) asm("vpmovsxwq %1, %0" : "=v"(part) : "m"(narrow));
      if constexpr (sizeof(Stored) == 4) asm("vpmovsxdq %1, %0" : "=v"(part) : "m"(narrow));
      return part;
    }
#endif
    return made_of([&](int lane) { return cells[lane]; });
  }

  static void store(Signed part, Cell* cells) { *reinterpret_cast<Unaligned*>(cells) = part; }
  static Number lane_of(Signed part, int lane) { return part[lane]; }

  static uint32 true_lanes(Signed part) {
#ifdef __x86_64__
    if constexpr (sizeof(Cell) == 4 && BYTES == 16)
      return __builtin_ia32_movmskps(FourFloats(part));
#endif
#ifdef __AVX2__
    if constexpr (sizeof(Cell) == 4 && BYTES == 32)
      return __builtin_ia32_movmskps256(EightFloats(part));
#endif
    uint32 bits = 0;
    for (int lane = 0; lane < WIDTH; ++lane) bits |= uint32(part[lane] != 0) << lane;
    return bits;
  }

  static bool in_any_lane(Signed part) {
#ifdef __x86_64__
    if constexpr (BYTES == 16) return __builtin_ia32_pmovmskb128(Bytes16(part));
#endif
#ifdef __AVX2__
    if constexpr (BYTES == 32) return __builtin_ia32_pmovmskb256(Bytes32(part));
#endif
#ifdef __AVX512BW__
    if constexpr (BYTES == 64) return __builtin_ia32_cvtb2mask512(Bytes64(part));
#endif
    return true_lanes(part);
  }
};

#endif

// `COUNT` integers. The result of a comparison is such lanes too, each true or false.
template <class Cell, int COUNT>
class Lanes {
  using Form = Vectors<Cell, COUNT>;
  using Part = typename Form::Signed;
  using Unsigned = typename Form::Unsigned;
  static constexpr int WIDTH = Form::OWN_LANES / Form::PARTS;

 public:
  using Number = typename Form::Number;

  Lanes() = default;
  Lanes(int64 value) {
    UNROLLED
    for (int part = 0; part < Form::PARTS; ++part) parts[part] = Part{} + Number(value);
  }

  // Lanes are numbered among those that this thread holds, from 0.
  template <class Value>
  static Lanes made_of(Value value) {
    return by_part([&](int part) {
      return Form::made_of([&](int lane) { return value(part * WIDTH + lane); });
    });
  }

  static Lanes numbers() {
    return made_of([](int lane) { return lane; });
  }

  Number operator[](int lane) const { return Form::lane_of(parts[lane / WIDTH], lane % WIDTH); }

  // From the cells of the lanes that this thread holds.
  template <class Stored>
  static Lanes load(const Stored* cells) {
    return by_part([&](int part) { return Form::load(cells + part * WIDTH); });
  }

  template <class Stored>
  void store(Stored* cells) const {
    UNROLLED
    for (int part = 0; part < Form::PARTS; ++part) Form::store(parts[part], cells + part * WIDTH);
  }

#define LANE_BY_LANE(function, formula)                             \
  friend Lanes function(const Lanes& left, const Lanes& right) {    \
    return by_part([&](int part) {                                  \
      const Part one = left.parts[part], other = right.parts[part]; \
      return Part(formula);                                         \
    });                                                             \
  }
  LANE_BY_LANE(operator+, Unsigned(one) + Unsigned(other))
  LANE_BY_LANE(operator-, Unsigned(one) - Unsigned(other))
  LANE_BY_LANE(operator*, Unsigned(one) * Unsigned(other))
  LANE_BY_LANE(operator&, one& other)
  LANE_BY_LANE(operator|, one | other)
  LANE_BY_LANE(operator^, one ^ other)
  LANE_BY_LANE(operator==, one == other)
  LANE_BY_LANE(operator!=, one != other)
  LANE_BY_LANE(operator<, one < other)
  LANE_BY_LANE(operator<=, one <= other)
  LANE_BY_LANE(operator>, one > other)
  LANE_BY_LANE(operator>=, one >= other)
  LANE_BY_LANE(min, other < one ? other : one)
  LANE_BY_LANE(max, other > one ? other : one)
#undef LANE_BY_LANE

  Lanes& operator+=(const Lanes& other) { return *this = *this + other; }

  friend Lanes where(const Lanes& condition, const Lanes& chosen, const Lanes& otherwise) {
    return by_part([&](int part) {
      return condition.parts[part] ? chosen.parts[part] : otherwise.parts[part];
    });
  }

  // A bit for each lane that this thread holds.
  friend uint32 true_lanes(const Lanes& condition) {
    uint32 bits = 0;
    UNROLLED
    for (int part = 0; part < Form::PARTS; ++part)
      bits |= Form::true_lanes(condition.parts[part]) << part * WIDTH;
    return bits;
  }

  friend bool in_any_lane(const Lanes& condition) {
    Part joined = condition.parts[0];
    UNROLLED
    for (int part = 1; part < Form::PARTS; ++part) joined |= condition.parts[part];
    return Form::in_any_lane(joined);
  }

 private:
  template <class Formula>
  static Lanes by_part(Formula formula) {
    Lanes result;
    UNROLLED
    for (int part = 0; part < Form::PARTS; ++part) result.parts[part] = formula(part);
    return result;
  }

  Part parts[Form::PARTS];
};

inline bool in_any_lane(bool condition) { return condition; }

template <class Cell, int COUNT>
Lanes<int64, COUNT> widened(const Lanes<Cell, COUNT>& narrow) {
  typename Lanes<Cell, COUNT>::Number cells[Vectors<Cell, COUNT>::OWN_LANES];
  narrow.store(cells);
  return Lanes<int64, COUNT>::load(cells);
}
