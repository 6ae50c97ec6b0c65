// The plain descent of the paper's GA and VNS: make one random move, and keep it if no worse.

#include "search/random_moves.h"
#include "search/survey.h"

constexpr int STEPS_PER_SURVEY = 16;

struct Descent {
  Descent(Sizes sizes, Arena& arena) : graph(sizes, arena) {}

  void advance(const Shop& shop, const Searching& searching, Search& search, int* chromosome) {
    int step = search.step, critical_count = search.critical_count;
    int64 cost = search.best_cost;
    if (!search.is_loaded) {
      load(shop, graph, chromosome);
      cost = cost_from_row(shop, search, 0);
    }

    int stale_row = 0;  // the ends from this row on may be those of a move that was taken back
    const int pause = min(step + searching.slice_steps, int64{search.steps});
    for (; step < pause && cost > search.bound; ++step) {
      if (step % STEPS_PER_SURVEY == 0) {
        critical_count = survey(shop, graph, search);
        stale_row = shop.operation_count;
      }
      const RandomMove move =
          draw_real_move(shop, focus_of(search, critical_count), search.key, step);
      const int node = move.node;
      if (node == NO_NODE) continue;

      const Node old = graph.nodes[node];
      const int first_row = min(int{old.row}, move.row);
      make_move<true>(shop, graph, node, move.gene, move.row);
      const int64 new_cost = cost_from_row(shop, search, min(first_row, stale_row));
      if (new_cost <= cost) {
        cost = new_cost, stale_row = shop.operation_count;
      } else {
        relink<true>(shop, graph, {node, old.gene, old.place - (graph.place(node) >= old.place)});
        move_row(graph, node, old.row);
        link_workers(shop, graph);
        stale_row = first_row;
      }
    }

    save(shop, graph, chromosome);
    sync();  // a precaution: all have read the record
    if (!is_leader()) return;
    if (cost <= search.bound) search.steps = step;
    search.step = step, search.best_cost = cost, search.critical_count = critical_count;
    search.is_loaded = true;
  }

 private:
  // Of `NO_NODE`, if all draws fail.
  RandomMove draw_real_move(const Shop& shop, Focus focus, uint64 key, int step) const {
    for (int attempt = 0; attempt < MOST_DRAWS; ++attempt) {
      const RandomMove move = draw_move(shop, graph, focus, bits_of_draw(key, step, attempt));
      if (!stays_put(shop, graph, move)) return move;
    }
    return {NO_NODE, 0, 0, 0};
  }

  int64 cost_from_row(const Shop& shop, const Search& search, int first_row) const {
    update_ends(shop, graph, first_row);
    return cost_of(shop, Timetable(shop, graph), search);
  }

  Graph graph;
};

SEARCH(Descent)
