// Tabu search on the critical path, after González, Vela and Varela (2013).
//
// A step estimates the moves of one critical path, makes the best that is not tabu, and costs it
// exactly. The members of a team share the estimates, and the new ends and tails.

#include "search/insertions.h"
#include "search/loading.h"
#include "search/paths.h"
#include "search/random_moves.h"
#include "search/sorting.h"
#include "search/staffing.h"

// What a step draws. The hashes of its moves take the counters from 0.
enum { SORT_DRAW = -5, STRAND_DRAW, TIES_DRAW, SAMPLE_DRAW, TENURE_DRAW };

// The first strand, from a random one on, that ends last.
inline int critical_strand(const Shop& shop, const Timetable& timetable, uint64 key) {
  const int strands = shop.strand_count, first = draw(key, STRAND_DRAW, strands);
  int turn = MOST<int>;
  for (int strand : share(strands)) {
    const bool is_last = timetable.end_of_strand(strand) == timetable.last_end();
    turn = min(turn, where(is_last, strand + strands * (strand < first), MOST<int>));
  }
  turn = least(turn);
  return turn - strands * (turn >= strands);
}

// The one whose job arrives last. It is a spare node if the release comes later still.
inline int last_to_arrive(const Shop& shop, const Graph& graph, int node) {
  for (const Arc& arc : joins_at(shop, graph, node))
    if (arrival_by_arc(shop, graph, node_of(arc), graph.machine(node)) == graph.arrival_of(node))
      return node_of(arc);
  return job_predecessor(node);
}

// Lists a random longest path from a node back. Returns its length.
inline int trace_critical_path(const Shop& shop, const Graph& graph, int node, uint64 key) {
  int length = 0;
  if (is_leader()) {
    for (uint64 coins = derive(key, TIES_DRAW); graph.is_real(node);
         coins = coins >> 1 | coins << 63) {
      graph.listed[length++] = node;
      const int place = graph.place(node), setup = graph.setup(node);
      int holder = graph.node_at[place - 1], free = graph.end[place - 1];
      if (shop.has_workers()) {
        const int before = graph.posts[node].before;
        if (before != NO_NODE && Sum{graph.let_go[before]} + int(coins >> 63) > free)
          holder = max(before, NO_NODE), free = graph.let_go[before];
      }
      const Sum job_allows = graph.arrival_of(node) + attached_part(shop, setup);
      const bool by_job = job_allows + int(coins & 1) > free + setup;
      node = where(by_job, last_to_arrive(shop, graph, node), holder);
    }
  }
  sync();
  return from_member(0, length);
}

// Of an entry of the path, which is listed backwards.
inline Block block_around(const Graph& graph, int entry, int length) {
  const int mirror = graph.place(graph.listed[entry]) + entry;
  const auto is_listed = [&](int place) {
    return graph.node_at[place] == graph.listed[mirror - place];
  };
  int first = mirror - entry, last = first;
  while (mirror - first + 1 < length && is_listed(first - 1)) --first;
  while (mirror - last > 0 && is_listed(last + 1)) ++last;
  return {first, last};
}

// Calls `visit` for this member's entries of the path. A group takes the same ones.
template <class Visit>
void for_entries(int first, int stop, Choice& choice, Visit visit) {
  for (int turn = first; turn < stop; turn += MEMBERS / GROUP_WIDTH) {
    if (const int entry = turn + member() / GROUP_WIDTH; entry < stop) visit(entry);
    choice.share_estimate();
  }
}

// Its own option, and the first others. A group shares them out.
inline void try_posts(const Shop& shop, const Graph& graph, const Step& step, Choice& choice,
                      int node) {
  const Operation operation = operation_at(shop, graph, node);
  const StaffedMover mover(shop, graph, node);
  const int own = graph.nodes[node].gene;
  const int others = min(operation.option_count, STAFFED_OPTIONS);
  for (int turn = member() % GROUP_WIDTH; turn <= others; turn += GROUP_WIDTH) {
    const int gene = turn ? shop.tried_gene(operation, turn - 1) : own;
    if (turn == 0 || gene != own) mover.try_option(gene, step, choice);
  }
}

inline Choice choose_move(const Shop& shop, const Graph& graph, const Step& step, int length) {
  const int sample = min(step.path_sample, length);
  int first = 0;
  if (length > sample)  // a step must stay cheap, however long the path grows
    first = min(max(draw(step.key, SAMPLE_DRAW, length + sample) - sample, 0), length - sample);

  Choice choice;
  if (shop.has_workers()) {
    for_entries(first, first + sample, choice,
                [&](int entry) { try_posts(shop, graph, step, choice, graph.listed[entry]); });
    choice.agree();
    return choice;
  }
  Block block;
  for_entries(first, first + sample, choice, [&](int entry) {
    const int node = graph.listed[entry], place = graph.place(node);
    if (place < block.first || place > block.last) block = block_around(graph, entry, length);
    Mover(shop, graph, step, choice, node).try_own_machine(block);
  });
  for_entries(first, first + sample, choice, [&](int entry) {
    const int node = graph.listed[entry];
    const Operation operation = operation_at(shop, graph, node);
    if (operation.option_count > 1)
      Mover(shop, graph, step, choice, node).try_other_machines(operation);
  });
  choice.agree();
  return choice;
}

// The first row whose end, and the last row whose tail, may have changed.
struct Changed {
  int first_row, last_row;
};

inline Changed change_post(const Shop& shop, const Graph& graph, const Step& step, Choice choice,
                           int64 ban) {
  const int node = node_of(shop.option_operations[choice.gene], shop.options[choice.gene].strand);
  const int row = choice.after, first_row = min(graph.row(node), row);
  const StaffedMover mover(shop, graph, node);
  sync();
  mover.for_transfers(choice.gene, mover.station_at(choice.gene, row),
                      [&](const Transfer& one) { step.tabu.forbid_return(one, step.number, ban); });
  make_move<true>(shop, graph, node, choice.gene, row);
  return {first_row, shop.operation_count - 1};
}

inline Changed change_place(const Shop& shop, const Graph& graph, const Step& step, Choice choice,
                            int64 ban) {
  const Option option = shop.options[choice.gene];
  const int node = node_of(shop.option_operations[choice.gene], option.strand);
  const int old_before = graph.machine_predecessor(node),
            old_behind = graph.machine_successor(node);
  const int new_behind = graph.node_at[choice.after + 1];
  sync();
  step.tabu.forbid_return(on_machines(graph, node, option.machine, choice.after), step.number, ban);
  relink<true>(shop, graph, {node, choice.gene, choice.after});
  const int first_row = mend_rows(shop, graph, node);
  if (shop.has_learning() || shop.has_breaks())  // every later operation may take another time
    return {first_row, shop.operation_count - 1};
  return {first_row, max(max(graph.row(node), graph.row(old_before)),
                         max(graph.row(old_behind), graph.row(new_behind)))};
}

struct TabuSearch {
  TabuSearch(Sizes sizes, Arena& arena) : graph(sizes, arena), tabu(sizes, arena) {}

  void advance(const Shop& shop, const Searching& searching, Search& search, int* chromosome) {
    int number = search.step, steps = search.steps, best_makespan = search.best_makespan;
    int64 best_cost = search.best_cost;
    if (!search.is_loaded) {
      tabu.clear();
      load(shop, graph, chromosome);
      best_cost = MOST<int64>, best_makespan = MOST<int>;
    }

    const int pause = min(number + searching.slice_steps, int64{steps});
    for (Changed changed{0, shop.operation_count - 1};; ++number) {
      update_ends(shop, graph, changed.first_row);
      const Timetable timetable(shop, graph);
      best_makespan = min(best_makespan, timetable.last_end());
      if (const int64 cost = cost_of(shop, timetable, search); cost < best_cost)
        best_cost = cost, save(shop, graph, chromosome);
      if (best_cost <= search.bound) steps = number;
      if (number >= min(pause, steps)) break;

      const uint64 key = derive(search.key, number);
      if (shop.has_workers())
        sort_rows(shop, graph, draw(key, SORT_DRAW, ONE), timetable.last_end());
      update_tails(shop, graph, changed.last_row);
      const Step step{number,
                      key,
                      tabu,
                      best_makespan,
                      search.time_penalty,
                      search.setup_penalty,
                      search.path_sample};
      const int last = last_node(shop, critical_strand(shop, timetable, key));
      const Choice choice =
          choose_move(shop, graph, step, trace_critical_path(shop, graph, last, key));
      if (choice.after == NO_PLACE) {  // the path is a single job on its only machines
        steps = number;
        break;
      }
      const int64 ban = int64{search.min_tenure} + draw(key, TENURE_DRAW, search.tenures);
      changed = shop.has_workers() ? change_post(shop, graph, step, choice, ban)
                                   : change_place(shop, graph, step, choice, ban);
      tabu.end_step(number);
    }

    sync();  // a precaution: all have read the record
    if (!is_leader()) return;
    search.step = number, search.steps = steps;
    search.best_cost = best_cost, search.best_makespan = best_makespan;
    search.is_loaded = true;
  }

  Graph graph;
  TabuList tabu;
};

SEARCH(TabuSearch)
