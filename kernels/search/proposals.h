// A random move for each lane, and what it changes.
//
// A lane's neighbour differs from the schedule in a few operations at most: the moved one, its old
// and new machine successors, whose setups change, and its job successor, whose lag does. In its
// new place the moved operation is a *guest*: a node behind those of the graph.
#pragma once

#include "core/by_lane.h"
#include "search/paths.h"
#include "search/random_moves.h"

static_assert(sizeof(Time) >= sizeof(Index), "lanes hold both times and the numbers of nodes");

class Proposals {
 public:
  Proposals(const Shop& shop, const Graph& graph, Focus focus, uint64 key, int step)
      : first_guest(node_count(shop.sizes())) {
    uint32 undrawn = draw(shop, graph, focus, key, step);
    for_own_lanes([&](int lane) { make_guest(shop, graph, lane); });
    if (FEATURES.setups || FEATURES.learning) {
      const ByLane<Time> after = places_before_guests(graph, shop.machine_count);
      for_own_lanes([&](int lane) { note_place(shop, graph, lane, after[lane]); });
    }
    while (undrawn) {
      const int lane = pop_bit(undrawn) + member();
      moved[lane] = old_successor[lane] = new_successor[lane] = NO_NODE;
    }
  }

  const int first_guest;
  ByLane<Time> moved;  // `NO_NODE` where all draws failed
  ByLane<Time> row;
  ByLane<int> gene, luck;
  ByLane<Time> old_successor, old_successor_setup, new_successor, new_successor_setup;
  ByLane<Time> onward_lag;

 private:
  // Returns those of this member's lanes in which every draw stayed put.
  uint32 draw(const Shop& shop, const Graph& graph, Focus focus, uint64 key, int64 step) {
    uint32 undrawn = MEMBERS == 1 ? ~0u : 1u;
    ByLane<int64> bits;  // a loop of their own keeps a CPU from waiting for each
    for_own_lanes([&](int lane) { bits[lane] = bits_of_draw(key, step + lane, 0); });
    for (int attempt = 1;; ++attempt) {
      for (uint32 rest = undrawn; rest;) {
        const int turn = pop_bit(rest), lane = turn + member();
        const RandomMove move = draw_move(shop, graph, focus, bits[lane]);
        moved[lane] = move.node, gene[lane] = move.gene;
        row[lane] = move.row, luck[lane] = move.luck;
        undrawn ^= uint32{!stays_put(shop, graph, move)} << turn;
      }
      if (!undrawn || attempt == MOST_DRAWS) return undrawn;
      for (uint32 rest = undrawn; rest;) {
        const int lane = pop_bit(rest) + member();
        bits[lane] = bits_of_draw(key, step + lane, attempt);
      }
    }
  }

  // A lane that moves nothing has one all the same. What it then costs is ignored.
  void make_guest(const Shop& shop, const Graph& graph, int lane) {
    const Option option = shop.options[gene[lane]];
    Node& guest = graph.nodes[first_guest + lane];
    guest.strand = option.strand, guest.machine = option.machine, guest.time = option.time;
    if (shop.has_ties()) guest.gene = gene[lane];
    take_post(shop, graph, first_guest + lane, gene[lane]);
    if (has_lags(shop))
      graph.lags[first_guest + lane] = lag_to(shop, graph, moved[lane], option.machine);
    if (shop.has_transport()) onward_lag[lane] = lag_from(shop, graph, moved[lane], option.machine);
  }

  // `place_before_row` for every guest at once, so that a CPU need not wait for each probe.
  ByLane<Time> places_before_guests(const Graph& graph, int machines) const {
    ByLane<Time> places, last_places, rows;
    for_own_lanes([&](int lane) {
      const int machine = graph.machine(first_guest + lane);
      places[lane] = graph.first_place[machine];
      last_places[lane] = graph.first_place[machine + 1] - 1;
    });
    const int most = Together::largest(machines, [&](int one) { return graph.places_on(one) - 1; });
    for (int stride = 1 << highest_bit(most); stride > 0; stride >>= 1) {
      const ByLane<Time> probes = places.all() + min(last_places.all() - places.all(), stride);
      for_own_lanes([&](int lane) { rows[lane] = graph.row(graph.node_at[probes[lane]]); });
      places = where(rows.all() < row.all(), probes.all(), places.all());
    }
    return places;
  }

  void note_place(const Shop& shop, const Graph& graph, int lane, int after) {
    Node& guest = graph.nodes[first_guest + lane];
    guest.place = after + 1;
    if (FEATURES.setups) guest.setup = note_setups(shop, graph, lane, guest.machine, after);
  }

  // Returns the guest's, as listed. Its successors' are after learning.
  int note_setups(const Shop& shop, const Graph& graph, int lane, int new_machine, int new_place) {
    const int node = moved[lane], old_place = graph.place(node), old_machine = graph.machine(node);
    const bool is_same = old_machine == new_machine;
    if (FEATURES.workers && is_same && uint32(old_place - new_place) <= 1) {
      old_successor[lane] = new_successor[lane] = NO_NODE;  // only its worker's part changes
      return graph.nodes[node].setup;
    }
    const auto learned = [&](int setup, int machine, int place) {
      return duration(shop, {setup, 0}, position_at(shop, graph, machine, place)).setup;
    };

    const int old_before = graph.node_at[old_place - 1], old_behind = graph.node_at[old_place + 1];
    const int closing = SetupTable(shop, graph, old_machine).between(old_before, old_behind);
    old_successor[lane] = old_behind;
    old_successor_setup[lane] =
        learned(closing, old_machine, old_place + (is_same & (new_place < old_place)));

    const SetupTable setups(shop, graph, new_machine);
    const int new_behind = new_successor[lane] = graph.node_at[new_place + 1];
    new_successor_setup[lane] = learned(setups.between(node, new_behind), new_machine,
                                        new_place + 2 - (is_same & (old_place < new_place)));
    return setups.between(graph.node_at[new_place], node);
  }
};
