// Multiplying times by the factors of `LANES` scenarios. Products are rounded as learning's are.
#pragma once

#include "core/by_lane.h"

// A slice of a block's lanes is what one instruction takes: a vector, or a thread's own lane. GCC
// keeps structs of more than that in memory.
constexpr int SLICE = OWN_LANES / Vectors<int, LANES>::PARTS;
using Clocks = Lanes<int, SLICE>;

// Calls `visit` with the first lane of each slice of this member's.
template <class Visit>
void for_own_slices(Visit visit) {
  UNROLLED
  for (int lane = 0; lane < OWN_LANES; lane += SLICE) visit(lane + member());
}

// A block of scenarios has these for each operation.
struct Factors {
  int whole[LANES];
  int fraction[LANES];  // 32 bits behind the point
};

constexpr uint64 HALF_A_TICK = uint64{1} << 31;

#if defined(__AVX2__) && !defined(__CUDACC__)

// One instruction multiplies every second lane to 64 bits. GCC does not find it.
inline Clocks times_fraction(Clocks ticks, Clocks fraction) {
  using Form = Vectors<int, SLICE>;
  using Pairs = Vectors<int64, SLICE / 2>::Unsigned;
  const auto rounded_product = [](Pairs one, Pairs other) {
    Pairs product;
    asm("vpmuludq %2, %1, %0" : "=v"(product) : "v"(one), "v"(other));
    return product + HALF_A_TICK;
  };
  int cells[SLICE], fractions[SLICE];
  ticks.store(cells), fraction.store(fractions);
  const Pairs one = Pairs(Form::load(cells)), other = Pairs(Form::load(fractions));
  const Pairs even = rounded_product(one, other), odd = rounded_product(one >> 32, other >> 32);
  const Form::Signed is_odd = Form::made_of([](int lane) { return lane % 2; });
  Form::store(is_odd ? Form::Signed(odd) : Form::Signed(even >> 32), cells);
  return Clocks::load(cells);
}

#else

inline Clocks times_fraction(Clocks ticks, Clocks fraction) {
  return Clocks::made_of([&](int lane) {
    return int((uint64{uint32(ticks[lane])} * uint32(fraction[lane]) + HALF_A_TICK) >> 32);
  });
}

#endif

inline Clocks multiplied(Clocks ticks, Clocks whole, Clocks fraction) {
  return ticks * whole + times_fraction(ticks, fraction);
}
