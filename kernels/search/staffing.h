// The moves that tabu search tries in a shop with workers: an option, and a row.
//
// A row between those of the job's neighbours gives a place on both the machine and the worker, and
// never makes a cycle. From the operation's own row, a walk passes the operations of those two in
// turn. Each that it passes is timed anew, as it no longer waits for the mover.
#pragma once

#include "search/choice.h"
#include "search/estimates.h"

// The most operations that a walk passes.
constexpr int STAFFED_REACH = 12;
// The options of an operation that a step tries, from the first rank.
constexpr int STAFFED_OPTIONS = 7;
// In place of a worker's, for an operation that holds none.
constexpr Niche NO_NICHE{-1, NO_NODE, NO_NODE};

// Where a node would stand with an option, between two rows.
struct Station {
  Niche on_machine, with_worker;
};

inline Niche niche_with_worker(const Shop& shop, const Graph& graph, int node) {
  const Post post = graph.posts[node];
  if (post.before == NO_NODE) return NO_NICHE;
  return {shop.machine_count + post.worker, post.before, post.behind};
}

class StaffedMover {
 public:
  StaffedMover(const Shop& shop, const Graph& graph, int node)
      : shop(shop),
        graph(graph),
        node(node),
        window(shop, graph, node),
        home{{graph.machine(node), graph.machine_predecessor(node), graph.machine_successor(node)},
             niche_with_worker(shop, graph, node)} {}

  // Were it to go in front of that row. The worker's niche counts only if it `holds` one.
  Station station_at(int gene, int row) const {
    const int machine = shop.options[gene].machine, place = place_before_row(graph, machine, row);
    Station station{{machine, past<-1>(graph.node_at[place]), past<1>(graph.node_at[place + 1])},
                    NO_NICHE};
    const Ties& ties = shop.ties[gene];
    if (ties.attendance == UNATTENDED) return station;
    int before = spare_post(ties.worker), behind = worker_neighbour<1>(before);
    for (; behind != NO_NODE && graph.row(behind) < row; behind = worker_neighbour<1>(behind))
      before = behind;
    station.with_worker = {shop.machine_count + ties.worker, before, behind};
    return station;
  }

  // Calls `visit` with each `Transfer` that a move makes. Returns whether there is any.
  template <class Visit>
  bool for_transfers(int gene, const Station& station, Visit visit) const {
    const Niche with_worker = holds(gene, setup_at(station)) ? station.with_worker : NO_NICHE;
    const bool on_machine = station.on_machine != home.on_machine,
               of_worker = with_worker != home.with_worker;
    if (on_machine) visit(Transfer{node, home.on_machine, station.on_machine});
    if (of_worker) visit(Transfer{node, home.with_worker, with_worker});
    return on_machine | of_worker;
  }

  void try_option(int gene, const Step& step, Choice& choice) const {
    const Option option = shop.options[gene];
    const Sum penalty = int64{option.time - graph.nodes[node].time} * step.time_penalty >> 8;
    const Sum time = graph.time(node) + option.time - graph.nodes[node].time;
    Trial trial{
        step, choice, gene, time, penalty, graph.arrival_of(node), graph.job_tail(shop, node)};
    if (shop.has_transport()) {
      trial.arrived += lag_to(shop, graph, node, option.machine) - graph.lag(node);
      trial.job_tail +=
          lag_from(shop, graph, node, option.machine) - graph.lag(job_successor(node));
    }
    if (trial.arrived + time + trial.job_tail + penalty > choice.estimate) return;

    const Station station = station_at(gene, graph.row(node));
    const Walk walk{station, ends_before(station), tails_behind(station), past_gaps(station)};
    if (walk.longest + penalty > choice.estimate) return;
    consider(trial, walk, graph.row(node));
    walk_on<1>(trial, walk), walk_on<-1>(trial, walk);
  }

 private:
  struct Trial {
    const Step& step;
    Choice& choice;
    int gene;
    Sum time, penalty, arrived, job_tail;
  };

  struct OfBoth {
    Sum machine, worker;
  };

  struct Walk {
    Station station;
    OfBoth ready;  // when they are free
    OfBoth tails;  // of the followers; the worker's with its setup
    Sum longest;   // of the paths that do not pass the mover
  };

  // Neighbours, as if the mover were gone.
  template <int DIRECTION>
  int past(int other) const {
    return other != node ? other : DIRECTION > 0 ? home.on_machine.behind : home.on_machine.before;
  }
  template <int DIRECTION>
  int machine_neighbour(int other) const {
    return past<DIRECTION>(graph.node_at[graph.place(other) + DIRECTION]);
  }
  template <int DIRECTION>
  int worker_neighbour(int other) const {
    const auto next = [&](int one) {
      return DIRECTION > 0 ? graph.posts[one].behind : graph.posts[one].before;
    };
    return next(other) == node ? next(node) : next(other);
  }

  Sum machine_free(int machine, int before) const {
    return graph.end[before == NO_NODE ? graph.first_place[machine] : graph.place(before)];
  }
  Sum tail_with_setup(int other) const { return graph.setup(other) + graph.tail_of(other); }

  OfBoth ends_before(const Station& station) const {
    const Niche& own = station.on_machine;
    return {machine_free(own.owner, own.before), graph.let_go[station.with_worker.before]};
  }
  OfBoth tails_behind(const Station& station) const {
    return {graph.tail_of(station.on_machine.behind), tail_with_setup(station.with_worker.behind)};
  }

  // The paths through the gaps that it leaves, where it leaves that machine or that worker.
  Sum past_gaps(const Station& station) const {
    Sum longest = 0;
    if (station.on_machine.owner != home.on_machine.owner)
      longest = Gap(shop, graph, node).path(graph);
    if (station.with_worker.owner != home.with_worker.owner)
      longest = max(longest, ends_before(home).worker + tails_behind(home).worker);
    return longest;
  }

  int setup_at(const Station& station) const {
    return SetupTable(shop, graph, station.on_machine.owner)
        .between(station.on_machine.before, node);
  }
  bool holds(int gene, int setup) const { return holds_worker(shop.ties[gene].attendance, setup); }

  template <int DIRECTION>
  void walk_on(const Trial& trial, Walk walk) const {
    for (int passed = 0; passed < STAFFED_REACH; ++passed) {
      const Niche &machine = walk.station.on_machine, &worker = walk.station.with_worker;
      int row;
      if (DIRECTION > 0) {  // `NO_ROW` comes last
        row =
            min(int64{uint32(graph.row(machine.behind))}, int64{uint32(graph.row(worker.behind))});
        if (uint32(row) >= uint32(window.last)) return;
        pass_later(walk, graph.order[row]);
      } else {
        row = max(graph.row(machine.before), graph.row(max(worker.before, NO_NODE)));
        if (row < window.first) return;
        pass_earlier(walk, graph.order[row]);
      }
      const Sum through =
          DIRECTION > 0 ? walk.ready.machine + trial.job_tail : trial.arrived + walk.tails.machine;
      if (max(through + trial.time, walk.longest) + trial.penalty > trial.choice.estimate) return;
      consider(trial, walk, row + (DIRECTION > 0));
    }
  }

  void pass_later(Walk& walk, int other) const {
    Niche &machine = walk.station.on_machine, &worker = walk.station.with_worker;
    const bool on_machine = other == machine.behind, of_worker = other == worker.behind;
    const Sum ready =
        max(on_machine ? walk.ready.machine
                       : machine_free(graph.machine(other), machine_neighbour<-1>(other)),
            of_worker ? walk.ready.worker : graph.let_go[worker_neighbour<-1>(other)]);
    const Sum setup = on_machine
                          ? SetupTable(shop, graph, machine.owner).between(machine.before, other)
                          : graph.setup(other);
    const Sum start = start_after<Sum>(shop, graph.arrival_of(other), ready, setup);
    walk.longest = max(walk.longest, start + graph.time(other) + graph.job_tail(shop, other));
    if (on_machine) {
      machine = {machine.owner, other, machine_neighbour<1>(other)};
      walk.ready.machine = start + graph.time(other);
    }
    if (of_worker) {
      worker = {worker.owner, other, worker_neighbour<1>(other)};
      walk.ready.worker = start + graph.held(other);
    }
    walk.tails = tails_behind(walk.station);
  }

  void pass_earlier(Walk& walk, int other) const {
    Niche &machine = walk.station.on_machine, &worker = walk.station.with_worker;
    const bool on_machine = other == machine.before, of_worker = other == worker.before;
    const Sum by_machine =
        on_machine ? SetupTable(shop, graph, machine.owner).between(other, machine.behind) +
                         walk.tails.machine
                   : tail_with_setup(machine_neighbour<1>(other));
    const Sum by_worker =
        of_worker ? walk.tails.worker : tail_with_setup(worker_neighbour<1>(other));
    const Sum tail = max(graph.time(other) + max(Sum{graph.job_tail(shop, other)}, by_machine),
                         graph.held(other) + by_worker);
    walk.longest = max(walk.longest, graph.arrival_of(other) + tail);
    if (on_machine) {
      machine = {machine.owner, machine_neighbour<-1>(other), other};
      walk.tails.machine = tail;
    }
    if (of_worker) {
      worker = {worker.owner, worker_neighbour<-1>(other), other};
      walk.tails.worker = graph.setup(other) + tail;
    }
    walk.ready = ends_before(walk.station);
  }

  // Takes a move if it beats the choice so far.
  void consider(const Trial& trial, const Walk& walk, int row) const {
    const Niche& machine = walk.station.on_machine;
    const Sum setup = setup_at(walk.station);
    const Sum next_setup = SetupTable(shop, graph, machine.owner).between(node, machine.behind);
    const bool is_held = holds(trial.gene, setup);
    const Sum ready = max(walk.ready.machine, is_held ? walk.ready.worker : 0);
    const Sum start = start_after(shop, trial.arrived, ready, setup), end = start + trial.time;
    const Sum free = let_go<Sum>(shop.ties[trial.gene].attendance, {0, start, end});
    const Sum path =
        max(max(end + tail_after(trial.job_tail, next_setup, walk.tails.machine), walk.longest),
            is_held ? free + walk.tails.worker : 0);
    if (path + trial.penalty > trial.choice.estimate) return;

    bool is_tabu = false;
    const Step& step = trial.step;
    const auto look_up = [&](const Transfer& one) {
      is_tabu |= step.tabu.forbids(one, step.number);
    };
    if (!for_transfers(trial.gene, walk.station, look_up) && trial.time >= graph.time(node)) return;
    const Sum estimate =
        is_tabu && path >= step.best_makespan ? TABU_ESTIMATE : path + trial.penalty;
    const int64 hash = step.hash(trial.gene, row);
    if (trial.choice.loses_to(estimate, hash)) trial.choice = {estimate, hash, trial.gene, row};
  }

  const Shop& shop;
  const Graph& graph;
  const int node;
  const Window window;
  const Station home;
};
