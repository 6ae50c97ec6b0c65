// The longest paths through a few neighbouring operations, from the ends of those before them and
// the tails of those behind.
#pragma once

#include "sweeps/chains.h"

inline int setup_between(const Shop& shop, const Link& before, const Link& behind) {
  return FEATURES.setups ? shop.setups[before.setup_row + behind.setup_column] : 0;
}

// An operation on some machine, with what its job allows.
struct Visitor {
  Visitor(const Shop& shop, const Chains& chains, int index, const Link& link) : link(link) {
    const Link &before = chains.links[index - 1], &behind = chains.links[index + 1];
    arrived = before.end, job_tail = behind.tail;
    if (shop.has_transport() && before.sweep != SPARE)
      arrived += shop.travel(before.machine, link.machine);
    if (behind.sweep == SPARE) return;
    if (shop.has_transport()) job_tail += shop.travel(link.machine, behind.machine);
    if (shop.attached)
      job_tail += setup_between(shop, chains.links[behind.neighbours[BACKWARDS]], behind);
  }

  Sum end_after(const Shop& shop, Sum ready, Sum setup) const {
    return start_after<Sum>(shop, arrived, ready, setup) + link.time;
  }

  const Link& link;
  Sum arrived, job_tail;
};

// What a stretch of one machine is judged by: its longest path, and the work that a move changes.
struct Length {
  Sum path, work;

  // Of two machines
  Length operator+(Length other) const { return {max(path, other.path), work + other.work}; }
};

inline Length length_of(const Shop& shop, const Link& before, const Link& behind) {
  const Sum setup = setup_between(shop, before, behind);
  return {before.end + setup + behind.tail, setup};
}

inline Length length_of(const Shop& shop, const Link& before, const Visitor& one,
                        const Link& behind) {
  const Sum setup = setup_between(shop, before, one.link),
            last_setup = setup_between(shop, one.link, behind);
  const Sum end = one.end_after(shop, before.end, setup);
  return {end + tail_after<Sum>(one.job_tail, last_setup, behind.tail),
          setup + one.link.time + last_setup};
}

inline Length length_of(const Shop& shop, const Link& before, const Visitor& first,
                        const Visitor& second, const Link& behind) {
  const Sum first_setup = setup_between(shop, before, first.link);
  const Sum second_setup = setup_between(shop, first.link, second.link);
  const Sum last_setup = setup_between(shop, second.link, behind);
  const Sum first_end = first.end_after(shop, before.end, first_setup);
  const Sum second_end = second.end_after(shop, first_end, second_setup);
  return {max(first_end + first.job_tail,
              second_end + tail_after<Sum>(second.job_tail, last_setup, behind.tail)),
          first_setup + second_setup + last_setup};
}
