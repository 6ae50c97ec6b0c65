// The places that tabu search tries for an operation of the critical path.
//
// A vector of neighbouring places is screened at once, in lanes: is the place safe from cycles, and
// how long is the path through the operation there? Only a move that may still win is looked at
// by itself: is it tabu, and how long are the other paths that it changes?
//
// On a GPU, a small group of threads works on each operation. They share out its places on its own
// machine, and then its other options.
#pragma once

#include "search/choice.h"
#include "search/estimates.h"

// The most places that an operation is tried in, on one machine and in one direction.
constexpr int REACH = 24;

using Vector = Lanes<Sum, VECTOR_WIDTH>;

constexpr int GROUP_WIDTH = MEMBERS == 1 ? 1 : 4;

// A stretch of the critical path that stays on one machine.
struct Block {
  int first = 0, last = 0;  // places
};

// An option of the operation, and the places that it may go behind.
struct Target {
  int gene, machine;
  Sum time;
  int first_place, last_place;
  Sum end_gain, tail_gain;  // on its own machine
  Sum gap_path;             // on another
  Sum penalty;              // the least of any place
};

// A place that it may go behind, with its setups there.
struct Spot {
  int after;
  Sum setup_to, setup_from;
};

// An operation that the mover waits for, or that waits for it, with bounds on what lies on a path
// to or from there.
struct Neighbour {
  int node;
  Sum time, tail;
};

// An operation about to move, and what its job allows. A missing neighbour allows anything.
class Mover {
 public:
  Mover(const Shop& shop, const Graph& graph, const Step& step, Choice& choice, int node)
      : shop(shop),
        graph(graph),
        step(step),
        choice(choice),
        node(node),
        gap(shop, graph, node),
        arrived(graph.arrival_of(node)),
        job_tail(graph.job_tail(shop, node)),
        refund(price_where_it_is()),
        predecessor(earlier(job_predecessor(node))),
        successor(later(job_successor(node))) {}

  // Within its block, or just past either end of it.
  //
  // Without setups, the order inside a block cannot shorten it, so an inner operation must leave.
  // That does not hold in a block so long that a step may never see its ends.
  void try_own_machine(Block block) {
    const auto [first, last] = block;
    const int place = gap.place, machine = graph.machine(node), gene = graph.nodes[node].gene;
    const bool is_inner = (first < place) & (place < last);
    const bool must_leave = is_inner & (last - first < step.path_sample) & !shop.has_setups();
    // To swap with its predecessor in the block is that one's move.
    const int last_earlier = min(where(must_leave, first - 1, place), place - 2 - (first < place));
    const int first_later = where(must_leave, last, place + 1);
    const int earliest =
        max(max(first - 2, last_earlier + 1 - REACH), int{graph.first_place[machine]});
    const int latest =
        min(min(last + 1, first_later - 1 + REACH), graph.first_place[machine + 1] - 1);

    const Sum time = graph.time(node), spare = choice.estimate + refund - time;
    if (earliest <= last_earlier) {
      const Sum gain = gap.tail_gain(shop, graph);
      if (arrived + graph.tail[last_earlier + 1] - gain <= spare)
        try_places<true>({gene, machine, time, earliest, last_earlier, 0, gain, 0, -refund});
    }
    if (first_later <= latest) {
      const Sum gain = gap.end_gain(graph);
      if (graph.end[first_later] - gain + job_tail <= spare)
        try_places<true>({gene, machine, time, first_later, latest, gain, 0, 0, -refund});
    }
  }

  void try_other_machines(Operation operation) {
    const Sum gap_path = gap.path(graph);
    for (int turn = member() % GROUP_WIDTH; turn < operation.option_count; turn += GROUP_WIDTH) {
      const int gene = operation.first_option + turn;
      const Option option = shop.options[gene];
      const Sum time = time_with(option);
      static_assert(ONE == 1 << 8);  // a shift rounds a gain down too
      const Sum penalty = (int64{time - graph.time(node)} * step.time_penalty >> 8) - refund;
      const bool must_lose = max(gap_path, arrived + time + job_tail) > choice.estimate - penalty;
      if (must_lose | (gene == graph.nodes[node].gene)) continue;

      const int machine = option.machine;
      int first = graph.first_place[machine], last = graph.first_place[machine + 1] - 1;
      const Sum longest = choice.estimate - penalty - time;
      if (MEMBERS == 1 && !shop.has_setups() && !may_fit(first, last, longest)) continue;
      if (last - first > 2 * REACH) {
        const int centre = place_before_row(graph, machine, graph.row(node));
        first = max(first, centre - REACH), last = min(last, centre + REACH);
      }
      first = skip_long_tails(first, last, longest - arrived, max(VECTOR_WIDTH / 2, 1));
      try_places<false>({gene, machine, time, first, last, 0, 0, gap_path, penalty});
    }
  }

 private:
  // The penalty for the setups to it and from it, over the one that would skip it.
  Sum setup_price(Sum to, Sum from, Sum skipping) const {
    return int64{max(to + from - skipping, Sum{0})} * step.setup_penalty >> 8;
  }

  // The graph has the setups at hand, but as they were timed.
  Sum price_where_it_is() const {
    if (!FEATURES.learning && !FEATURES.breaks)
      return setup_price(graph.setup(node), graph.setup(gap.behind), gap.setup);
    const SetupTable setups(shop, graph, graph.machine(node));
    return setup_price(setups.between(gap.before, node), setups.between(node, gap.behind),
                       gap.setup);
  }

  // About what it would add to its job's path with another option.
  Sum time_with(const Option& option) const {
    const int machine = option.machine;
    Sum time = option.time;
    if (shop.has_learning()) {
      const int place = place_before_row(graph, machine, graph.row(node)) + 1;
      time = duration(shop, {0, option.time}, position_at(shop, graph, machine, place)).time;
    }
    if (shop.has_transport()) {
      time += lag_to(shop, graph, node, machine) - graph.lag(node);
      time += lag_from(shop, graph, node, machine) - graph.lag(job_successor(node));
    }
    return time;
  }

  // Tails fall along a machine. From the place returned, under `few` are followed by a longer one.
  int skip_long_tails(int place, int last_place, Sum longest, int few) const {
    for (int count = last_place + 1 - place; count > few; count -= count >> 1) {
      const int middle = place + (count >> 1);
      place = where(graph.tail[middle] > longest, middle, place);
    }
    return place;
  }

  // Whether the paths into and out of some place may be so short together. Without setups, that
  // rules out most machines, and a CPU sees it with no branch that it could guess wrong.
  bool may_fit(int first, int last, Sum longest) const {
    constexpr int SCANNED = 4 * VECTOR_WIDTH;
    int place = skip_long_tails(first, last, longest - arrived, SCANNED);
    Vector fits = 0;
    for (const int stop = min(last + 1, place + SCANNED); place < stop; place += VECTOR_WIDTH) {
      const Vector ends = Vector::load(graph.end + place),
                   tails = Vector::load(graph.tail + place + 1);
      const Vector paths = max(ends, arrived) + max(tails, job_tail);
      fits = fits | ((paths <= longest) & (Vector::numbers() <= last - place));
    }
    return in_any_lane(fits) | ((place <= last) & (graph.end[place] + job_tail <= longest));
  }

  template <bool IS_OWN>
  void try_places(const Target& target) {
    const SetupTable setups(shop, graph, target.machine);
    const Sum least_rest = target.time + job_tail + target.penalty - target.end_gain;
    const int sharers = IS_OWN ? GROUP_WIDTH : 1;
    // Ends rise along a machine, so one that is too late rules out the rest.
    for (int place = target.first_place + member() % sharers;
         place <= target.last_place && graph.end[place] + least_rest <= choice.estimate;
         place += VECTOR_WIDTH * sharers)
      screen<IS_OWN>(target, setups, place);
  }

  // The vector that starts behind the place `first`.
  template <bool IS_OWN>
  void screen(const Target& target, const SetupTable& setups, int first) {
    const Vector ends = Vector::load(graph.end + first) - target.end_gain;
    const Vector tails = Vector::load(graph.tail + first + 1) - target.tail_gain;
    const Vector places = Vector::numbers() + first;
    const Vector longest = choice.estimate - target.penalty;
    Vector paths = paths_through<Vector>(target, ends, tails, 0, 0);
    uint32 hopeful =
        true_lanes((paths <= longest) & (places <= target.last_place) & is_safe(first));
    const Index* nodes = graph.node_at + first;
    Vector to = 0, from = 0;
    if (FEATURES.setups && hopeful) {  // in a large shop, a setup is a cache miss
      to = Vector::made_of([&](int lane) { return setups.between(nodes[lane], node); });
      from = Vector::made_of([&](int lane) { return setups.between(node, nodes[lane + 1]); });
      paths = paths_through(target, ends, tails, to, from);
      hopeful &= true_lanes(paths <= longest);
    }
    while (hopeful) {
      const int lane = MEMBERS == 1 ? pop_bit(hopeful) : (hopeful = 0);
      const Sum skipping = setups.between(nodes[lane], nodes[lane + 1]);
      const Sum penalty = target.penalty + setup_price(to[lane], from[lane], skipping);
      if (!FEATURES.setups || paths[lane] + penalty <= choice.estimate)
        try_move<IS_OWN>(target, {first + lane, to[lane], from[lane]}, paths[lane], penalty);
    }
  }

  // The longest path through the operation, between these ends and tails, or past its gap.
  template <class T>
  T paths_through(const Target& target, T ends, T tails, T setup_before, T setup_behind) const {
    const T end = start_after<T>(shop, arrived, ends, setup_before) + target.time;
    return max(end + tail_after<T>(job_tail, setup_behind, tails), T(target.gap_path));
  }

  // With its start, and its tail at the least.
  Neighbour earlier(int other) const {
    const Sum start = where<Sum>(graph.is_real(other), graph.start_of(other), -1);
    return {other, start, graph.time(other) + graph.job_tail(shop, other)};
  }

  // With its end, and the longest path from there.
  Neighbour later(int other) const {
    const Sum rest = graph.tail_of(other) - graph.time(other);
    return {other, graph.end_of(other), where<Sum>(graph.is_real(other), rest, -1)};
  }

  // A cycle needs a path from the place's follower to a job predecessor, or from a job successor
  // to the place's own operation. Along any path, times rise and tails fall.
  Vector is_safe(int first) const {
    const Vector before = Vector::load(graph.node_at + first),
                 behind = Vector::load(graph.node_at + first + 1);
    const auto spares_earlier = [&](Neighbour other) {
      return (behind != other.node) & ((Vector::load(graph.end + first + 1) > other.time) |
                                       (Vector::load(graph.tail + first + 1) < other.tail));
    };
    const auto spares_later = [&](Neighbour other) {
      return (before != other.node) & ((Vector::load(graph.end + first) < other.time) |
                                       (Vector::load(graph.tail + first) > other.tail));
    };
    Vector follows = spares_earlier(predecessor), precedes = spares_later(successor);
    for (const Arc& arc : joins_at(shop, graph, node))
      follows = follows & spares_earlier(earlier(node_of(arc)));
    for (const Arc& arc : forks_at(shop, graph, node))
      precedes = precedes & spares_later(later(node_of(arc)));
    return (follows | (behind == NO_NODE)) & (precedes | (before == NO_NODE));
  }

  // Takes a move if it beats the choice so far. Its estimate is at least `path`.
  template <bool IS_OWN>
  void try_move(const Target& target, Spot spot, Sum path, Sum penalty) {
    const int after = spot.after;
    const bool is_tabu =
        step.tabu.forbids(on_machines(graph, node, target.machine, after), step.number);
    const auto estimate = [&] {
      return where(is_tabu & (path >= step.best_makespan), TABU_ESTIMATE, path + penalty);
    };
    const int64 hash = step.hash(target.gene, after);
    if (!choice.loses_to(estimate(), hash)) return;
    path = max(path, other_paths<IS_OWN>(target, spot));
    const bool wins = choice.loses_to(estimate(), hash);
    choice = {where(wins, estimate(), choice.estimate), where(wins, hash, choice.hash),
              where(wins, target.gene, choice.gene), where(wins, after, choice.after)};
  }

  // The one into its follower's new setup. On its own machine, also those through the operations
  // that it passes, and through itself once they have closed its gap.
  template <bool IS_OWN>
  Sum other_paths(const Target& target, Spot spot) const {
    const auto [after, setup, next_setup] = spot;
    const int following = graph.node_at[after + 1];
    Sum ready = graph.end[after], tail = graph.tail[after + 1], longest = 0;
    if (IS_OWN) {
      if (after > gap.place)
        ready = move_up(shop, graph, gap, after, longest);
      else
        tail = move_down(shop, graph, gap, after, longest);
      longest = max(longest, paths_through<Sum>(target, ready, tail, setup, next_setup));
    }
    return max(longest, path_from_job(shop, graph, following, next_setup, tail));
  }

  const Shop& shop;
  const Graph& graph;
  const Step& step;
  Choice& choice;
  const int node;
  const Gap gap;
  const Sum arrived, job_tail;
  const Sum refund;  // the price of its setups where it is
  const Neighbour predecessor, successor;
};
