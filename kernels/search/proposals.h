// A random move for each lane, and what it changes.
//
// A lane's neighbour differs from the schedule in a few operations at most: the moved one, its old
// and new machine successors, whose setups change, and its job successor, whose travel does. In its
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
    draw(shop, graph, focus, key, step);
    for_own_lanes([&](int lane) { note_changes(shop, graph, lane); });
  }

  const int first_guest;
  ByLane<Time> moved;  // `NO_NODE` where all draws failed
  ByLane<Time> row;
  ByLane<int> gene, after, luck;
  ByLane<Time> old_successor, old_successor_setup, new_successor, new_successor_setup;
  ByLane<Time> onward_travel;

 private:
  // Each stage is a loop of its own with no branch in it, so a CPU works on several lanes at once.
  void draw(const Shop& shop, const Graph& graph, Focus focus, uint64 key, int64 step) {
    const int most_places = Together::largest(
        shop.machine_count, [&](int machine) { return graph.places_on(machine); });
    uint32 undrawn = MEMBERS == 1 ? ~0u : 1u;  // of this member's lanes
    for (int attempt = 0; attempt < MOST_DRAWS && undrawn; ++attempt) {
      for (uint32 rest = undrawn; rest;) {
        const int lane = pop_bit(rest) + member();
        const RandomMove move = draw_move(shop, graph, focus, key, step + lane, attempt);
        moved[lane] = move.node, gene[lane] = move.gene;
        row[lane] = move.row, luck[lane] = move.luck;
      }
      for (uint32 rest = undrawn; rest;) {
        const int turn = pop_bit(rest), lane = turn + member();
        after[lane] =
            place_before_row(graph, shop.options[gene[lane]].machine, row[lane], most_places);
        undrawn ^= uint32{!stays_put(graph, moved[lane], after[lane])} << turn;
      }
    }
    while (undrawn) moved[pop_bit(undrawn) + member()] = NO_NODE;
  }

  void note_changes(const Shop& shop, const Graph& graph, int lane) {
    const int node = moved[lane], place = after[lane];
    Node& guest = graph.nodes[first_guest + lane];
    if (node == NO_NODE) {
      guest = {};
      guest.place = 1;  // one that has a position
      old_successor[lane] = new_successor[lane] = NO_NODE;
      old_successor_setup[lane] = new_successor_setup[lane] = onward_travel[lane] = 0;
      if (FEATURES.transport) graph.travels[first_guest + lane] = 0;
      return;
    }

    const Option option = shop.options[gene[lane]];
    guest.job = option.job, guest.machine = option.machine;
    guest.time = option.time, guest.place = place + 1;
    if (shop.has_transport()) {
      graph.travels[first_guest + lane] = travel_to(shop, graph, node, option.machine);
      onward_travel[lane] = travel_from(shop, graph, node, option.machine);
    }
    if (FEATURES.setups) guest.setup = note_setups(shop, graph, lane, option.machine);
  }

  // Returns the guest's, as listed. Its successors' are after learning.
  int note_setups(const Shop& shop, const Graph& graph, int lane, int new_machine) {
    const int node = moved[lane], old_place = graph.place(node), old_machine = graph.machine(node);
    const int new_place = after[lane];
    const bool is_same = old_machine == new_machine;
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
