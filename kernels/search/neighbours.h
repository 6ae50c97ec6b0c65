// Costing `LANES` neighbours of a schedule exactly, in one pass over its rows.
//
// Each lane has clocks of its own, laid out as [strand][lane], [machine][lane] and
// [worker][lane]. It leaves out its moved operation, and visits its guest in front of the row that
// it drew.
#pragma once

#include "search/proposals.h"

using Values = Lanes<Time, LANES>;

// With lanes of 32 bits, a CPU gains by a shorter way through the rows that no lane changes.
constexpr bool MARKS_CHANGES = MEMBERS == 1 && FEATURES.long_times;

// How the lanes see a node.
enum Visit { UNCHANGED_ROW, ROW, GUEST };

// The clocks lie where the graph has its ends and tails, which only a survey needs.
class Clocks {
 public:
  static int cells(Sizes sizes) {
    return LANES * (sizes.strands + sizes.machines * (1 + 2 * FEATURES.further_measures) +
                    sizes.workers * (1 + FEATURES.further_measures));
  }

  Clocks(Sizes sizes, Arena& arena, const Graph& graph)
      : next_break(arena.take<int>(FEATURES.breaks * sizes.machines * MEMBERS) + member()),
        is_changed(arena.take<bool>(MARKS_CHANGES * (sizes.operations + 1)) - NO_ROW),
        times(graph.end),
        first_machine(LANES * sizes.strands + member()),
        first_worker(first_machine + LANES * sizes.machines),
        first_load(first_worker + LANES * sizes.workers),
        first_setup_time(first_load + LANES * sizes.machines),
        first_worker_load(first_setup_time + LANES * sizes.machines) {}

  // The cells of this member's lanes.
  Time* of_strand(uint32 strand) const { return times + (LANES * strand + member()); }
  Time* of_machine(uint32 machine) const { return times + (LANES * machine + first_machine); }
  Time* of_worker(uint32 worker) const { return times + (LANES * worker + first_worker); }
  Time* load(uint32 machine) const { return times + (LANES * machine + first_load); }
  Time* setup_time(uint32 machine) const { return times + (LANES * machine + first_setup_time); }
  Time* worker_load(uint32 worker) const { return times + (LANES * worker + first_worker_load); }

  int* next_break;   // by machine, of all lanes that a thread holds
  bool* is_changed;  // by row, from `NO_ROW`

 private:
  Time* times;
  uint32 first_machine, first_worker, first_load, first_setup_time, first_worker_load;
};

class Neighbours {
 public:
  using Fold = Alone;

  Neighbours(const Shop& shop, const Graph& graph, const Clocks& clocks, const Proposals& proposals,
             const Search& search)
      : shop(shop),
        graph(graph),
        clocks(clocks),
        proposals(proposals),
        tallies_work(weighs(search, OF_WORK)),
        moved_node(proposals.moved.all()) {
    clear();
    walk();
  }

  // For `measure`
  Values last_end() const {
    return Alone::largest(shop.strand_count, [&](int strand) { return end_of_strand(strand); });
  }
  Values end_of_strand(int strand) const {
    return Values::load(clocks.of_strand(strand)) + FEATURES.waits * shop.strands[strand].wait;
  }
  Values load(int machine) const { return Values::load(clocks.load(machine)); }
  Values setup_time(int machine) const { return Values::load(clocks.setup_time(machine)); }
  Values worker_load(int worker) const { return Values::load(clocks.worker_load(worker)); }
  Values moved() const {
    const int before = Timetable::moved_operations(shop, graph);
    ByLane<Time> counts;
    for_own_lanes([&](int lane) {
      const int old_gene = graph.nodes[proposals.moved[lane]].gene;
      counts[lane] = before + shop.is_move(proposals.gene[lane]) - shop.is_move(old_gene);
    });
    return counts.all();
  }

 private:
  void clear() const {
    for (int strand = 0; strand < shop.strand_count; ++strand)
      Values(shop.strands[strand].release).store(clocks.of_strand(strand));
    for (int worker = 0; worker < shop.worker_count; ++worker) {
      Values(shop.workers[worker].ready).store(clocks.of_worker(worker));
      if (tallies_work) Values(0).store(clocks.worker_load(worker));
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      Values(shop.machines[machine].ready).store(clocks.of_machine(machine));
      if (tallies_work)
        Values(0).store(clocks.load(machine)), Values(0).store(clocks.setup_time(machine));
      if (FEATURES.breaks)
        clocks.next_break[machine * MEMBERS] = shop.machines[machine].first_break;
    }
  }

#ifdef __CUDACC__
  // A thread needs only its own guest.
  void walk() {
    const int guest_row = proposals.row[member()], left_out = proposals.moved[member()];
    const int guest = proposals.first_guest + member();
    for (int row = 0; row < shop.operation_count; ++row) {
      if (row == guest_row) visit<GUEST>(guest, false);
      if (const int node = graph.order[row]; node != left_out)
        visit<ROW>(node, false);
      else
        lost_on = graph.machine(node);
    }
    if (guest_row == shop.operation_count) visit<GUEST>(guest, false);
  }
#else
  // All lanes walk the same rows and guests, and each skips those that it lacks. So every lane sees
  // the same job and machine at a time, and nothing is gathered.
  void walk() {
    if (MARKS_CHANGES) mark_changes();
    const ByLane<Time> ranks = ranks_of(proposals.row);
    int lanes_by_row[LANES];
    for (int lane = 0; lane < LANES; ++lane) lanes_by_row[ranks[lane]] = lane;

    for (int rank = 0, first_row = 0;; ++rank) {
      const int lane = lanes_by_row[rank % LANES];
      const int stop = rank < LANES ? proposals.row[lane] : shop.operation_count;
      for (int row = first_row; row < stop; ++row) {
        if (const int node = graph.order[row]; MARKS_CHANGES && !clocks.is_changed[row])
          visit<UNCHANGED_ROW>(node, false);
        else
          visit<ROW>(node, moved_node == node);
      }
      first_row = stop;
      if (rank == LANES) return;
      visit<GUEST>(proposals.first_guest + lane, Values::numbers() != lane);
    }
  }

  // Learning changes every later operation of two machines.
  void mark_changes() const {
    __builtin_memset(clocks.is_changed, shop.has_learning(), shop.operation_count);
    const auto mark = [&](int node) { clocks.is_changed[graph.row(node)] = true; };
    for (int lane = 0; lane < LANES; ++lane) {
      mark(proposals.moved[lane]);
      if (FEATURES.setups) mark(proposals.old_successor[lane]), mark(proposals.new_successor[lane]);
      if (shop.has_transport()) mark(job_successor(proposals.moved[lane]));
    }
  }
#endif

  // Appends a node to its machine, in the lanes that do not skip it.
  template <Visit VISIT>
  void visit(int index, Values skips) {
    const Node node = graph.nodes[index];
    const Work<Values> work = duration_in_lanes<VISIT>(index, node, skips);
    Time* const job_clock = clocks.of_strand(node.strand);
    Time* const machine_clock = clocks.of_machine(node.machine);
    const Values left = Values::load(job_clock), ready = Values::load(machine_clock);
    Values arrived = arrival(left, lag_in_lanes<VISIT>(index));
    if (FEATURES.graphs && shop.has_ties() &&
        (VISIT == GUEST || !graph.is_real(job_predecessor(index))))
      arrived = max(arrived, arrival_by_joins(node));
    const int attendance = shop.has_workers() ? graph.posts[index].attendance : int{UNATTENDED};
    const Values end = attendance == THROUGHOUT
                           ? end_with_worker<THROUGHOUT>(index, node, arrived, ready, work, skips)
                       : attendance == FOR_SETUP
                           ? end_with_worker<FOR_SETUP>(index, node, arrived, ready, work, skips)
                           : times_on_machine(node.machine, arrived, ready, ready, work).end;
    moved_on(left, end, skips).store(job_clock);
    moved_on(ready, end, skips).store(machine_clock);
    if (!tallies_work) return;
    tally(clocks.load(node.machine), work.time, skips);
    if (FEATURES.setups) tally(clocks.setup_time(node.machine), work.setup, skips);
  }

  // No clock runs backwards. So with several, one blend and a maximum for each is the least work.
  static Values moved_on(Values clock, Values time, Values skips) {
    if (!FEATURES.workers) return where(skips, clock, time);
    return max(clock, where(skips, Values(0), time));
  }

  static void tally(Time* sum, Values term, Values skips) {
    (Values::load(sum) + where(skips, Values(0), term)).store(sum);
  }

  // A lane may have moved the last operation of a strand to another machine.
  Values arrival_by_joins(const Node& node) const {
    const Ties& ties = shop.ties[node.gene];
    Values arrived = ties.arrival;
    for (const Arc& arc : shop.joins(ties)) {
      const int last = node_of(arc);
      Values travel = travel_between(shop, graph.machine(last), node.machine);
      if (shop.has_transport() && in_any_lane(moved_node == last)) {
        const Values moved_travel = Values::made_of([&](int lane) {
          return shop.travel(graph.machine(proposals.first_guest + lane + member()), node.machine);
        });
        travel = where(moved_node == last, moved_travel, travel);
      }
      arrived = max(arrived, arrival(end_of_strand(arc.strand), travel));
    }
    return arrived;
  }

  // Also moves the worker's clock on.
  template <Attendance ATTENDANCE>
  Values end_with_worker(int index, const Node& node, Values arrived, Values machine_ready,
                         Work<Values> work, Values skips) const {
    const int worker = graph.posts[index].worker;
    Time* const clock = clocks.of_worker(worker);
    const auto if_held = [&](Values time) {
      return ATTENDANCE == THROUGHOUT
                 ? time
                 : where(holds_worker(ATTENDANCE, work.setup), time, Values(0));
    };
    const Values free = Values::load(clock), ready = max(machine_ready, if_held(free));
    const Times<Values> times =
        has_resting_worker(shop.ties_of(node.gene))
            ? times_on(shop, node.machine, shop.ties[node.gene], arrived, ready, work)
            : times_on_machine(node.machine, arrived, machine_ready, ready, work);
    moved_on(free, if_held(ATTENDANCE == THROUGHOUT ? times.end : times.start), skips).store(clock);
    if (tallies_work) tally(clocks.worker_load(worker), worked(ATTENDANCE, work), skips);
    return times.end;
  }

  template <Visit VISIT>
  Work<Values> duration_in_lanes(int index, const Node& node, Values skips) {
    Work<Values> work{FEATURES.setups ? node.setup : 0, node.time};
    if (VISIT != UNCHANGED_ROW && shop.has_learning()) {
      work = learned_near(node);
      if (VISIT == GUEST)
        gained_on = where(skips, gained_on, Values(node.machine));
      else
        lost_on = where(skips, Values(node.machine), lost_on);
    }
    if (FEATURES.setups && VISIT == ROW) {
      const Proposals& own = proposals;
      work.setup =
          where(own.old_successor.all() == index, own.old_successor_setup.all(), work.setup);
      work.setup =
          where(own.new_successor.all() == index, own.new_successor_setup.all(), work.setup);
    }
    return work;
  }

  // A lane's position differs from the schedule's by one at most.
  Work<Values> learned_near(const Node& node) const {
    const int position = position_at(shop, graph, node.machine, node.place);
    const Values has_gained = gained_on == node.machine, has_lost = lost_on == node.machine;
    const auto shifted = [&](int shift) {
      const Work<int> work =
          duration(shop, {FEATURES.setups ? node.setup : 0, node.time}, position + shift);
      return Work<Values>{work.setup, work.time};
    };
    if (MEMBERS > 1) return shifted(in_any_lane(has_gained) - in_any_lane(has_lost));
    const Work<Values> earlier = shifted(-1), same = shifted(0), later = shifted(1);
    const auto pick = [&](Values Work<Values>::* part) {
      return where(has_gained == has_lost, same.*part,
                   where(has_gained, later.*part, earlier.*part));
    };
    return {pick(&Work<Values>::setup), pick(&Work<Values>::time)};
  }

  template <Visit VISIT>
  Values lag_in_lanes(int node) const {
    if (!has_lags(shop)) return 0;
    if (VISIT != ROW || !shop.has_transport()) return graph.lags[node];
    return where(moved_node == job_predecessor(node), proposals.onward_lag.all(),
                 Values(graph.lags[node]));
  }

  // With its worker, it is `ready` no earlier than its machine.
  Times<Values> times_on_machine(int machine, Values arrived, Values machine_ready, Values ready,
                                 Work<Values> work) const {
    if (!shop.has_breaks()) return times_after(shop, arrived, ready, work);
    int& next_break = clocks.next_break[machine * MEMBERS];
    Breaks breaks(shop, machine, next_break);
    breaks.pass(machine_ready);
    next_break = breaks.index(shop);
    return times_after(shop, arrived, ready, work, breaks);
  }

  const Shop& shop;
  const Graph& graph;
  const Clocks& clocks;
  const Proposals& proposals;
  const bool tallies_work;
  const Values moved_node;
  // The machines that the moved operation has left and reached
  Values lost_on = -1, gained_on = -1;
};
