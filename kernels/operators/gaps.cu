// Gap filling: an operation may go into a machine's idle time, ahead of earlier rows.

#include "core/timing.h"
#include "operators/converting.h"

constexpr int NO_ROW = -1;

// Its arrays are by row of the chromosome that was given. Gaps are judged without learning.
class GapFiller {
 public:
  GapFiller(const Shop& shop, Words scratch)
      : shop(shop),
        rows(shop.operation_count),
        genes(scratch.take(rows)),
        arrivals(scratch.take(rows)),
        starts(scratch.take(rows)),
        ends(scratch.take(rows)),
        setup_starts(scratch.take(rows)),
        setups(scratch.take(rows)),
        machine_successor(scratch.take(rows)),
        worker_successor(scratch.take_filled(rows, NO_ROW)),
        waits(scratch.take_filled(rows, 0)),
        row_of(scratch.take(rows)),
        first_on_machine(scratch.take_filled(shop.machine_count, NO_ROW)),
        first_of_worker(scratch.take_filled(shop.worker_count, NO_ROW)) {}

  // Puts the next row in the first gap of its machine that holds it and delays nothing. Its worker
  // must have a gap then too.
  void add(int row, int gene) {
    genes[row] = gene, row_of[shop.option_operations[gene]] = row;
    arrivals[row] = arrival_of(row);
    int* link = &first_on_machine[option_in(row).machine];
    for (int before = NO_ROW; !takes_gap(before, row, *link); link = &machine_successor[before])
      before = *link;
    machine_successor[row] = *link;
    *link = row;
  }

  // Each row once its predecessors are written, so that plain decoding gives these sequences.
  void write(int* chromosome) {
    const Words queue = arrivals;
    int count = 0;
    for (int row = 0; row < rows; ++row) for_successors(row, [&](int next) { ++waits[next]; });
    for (int row = 0; row < rows; ++row)
      if (waits[row] == 0) queue[count++] = row;
    for (int place = 0; place < rows; ++place) {
      chromosome[place] = genes[queue[place]];
      for_successors(queue[place], [&](int next) {
        if (--waits[next] == 0) queue[count++] = next;
      });
    }
  }

 private:
  const Option& option_in(int row) const { return shop.options[genes[row]]; }

  template <class Visit>
  void for_successors(int row, Visit visit) const {
    const int operation = shop.option_operations[genes[row]], strand = option_in(row).strand;
    if (operation < shop.last_operation(strand))
      visit(row_of[Shop::successor(operation)]);
    else
      for (const Arc& arc : shop.forks(strand)) visit(row_of[arc.operation]);
    if (machine_successor[row] != NO_ROW) visit(machine_successor[row]);
    if (worker_successor[row] != NO_ROW) visit(worker_successor[row]);
  }

  int64 arrival_of(int row) const {
    const auto from = [&](int source, int64 left) {
      return left + (shop.has_transport() ? shop.travel(source, option_in(row).machine) : 0);
    };
    const auto after = [&](int operation) {
      const int before = row_of[operation];
      return from(option_in(before).machine, int64{ends[before]} + shop.wait_after(operation));
    };
    const Strand& strand = shop.strands[option_in(row).strand];
    const int operation = shop.option_operations[genes[row]];
    if (operation > strand.first_operation) return after(Shop::predecessor(operation));
    const Ties& ties = shop.ties_of(genes[row]);
    int64 arrived = max(from(strand.origin, strand.release), int64{ties.arrival});
    for (const Arc& arc : shop.joins(ties)) arrived = max(arrived, after(arc.operation));
    return arrived;
  }

  int setup_behind(int before, int row) const {
    const Machine& machine = shop.machines[option_in(row).machine];
    return shop.setup_after(before == NO_ROW ? machine.start_row : option_in(before).row,
                            option_in(row));
  }

  // Were the row to follow that one on its machine, with its worker free by then.
  Times<int64> times_behind(int before, int row, int worker_free) const {
    const Option option = option_in(row);
    const int ready = before == NO_ROW ? shop.machines[option.machine].ready : ends[before];
    return times_on<int64>(shop, option.machine, shop.ties_of(genes[row]), arrivals[row],
                           max(ready, worker_free), {setup_behind(before, row), option.time});
  }

  // Times the row behind `before`, in its worker's first gap from then on. Returns the link there,
  // or null if it holds nobody. It must start strictly earlier than the row that follows, or zero
  // times could make a row wait for itself.
  int* time_with_worker(int before, int row) {
    const Ties& ties = shop.ties_of(genes[row]);
    setups[row] = setup_behind(before, row);
    const bool is_held = holds_worker(ties.attendance, setups[row]);
    int* link = is_held ? &first_of_worker[ties.worker] : nullptr;
    for (int free = is_held ? shop.workers[ties.worker].ready : 0;;) {
      const Times<int64> times = times_behind(before, row, free);
      setup_starts[row] = times.setup_start, starts[row] = times.start, ends[row] = times.end;
      if (!is_held || *link == NO_ROW) return link;
      const int next = *link;
      if (times.start < starts[next] && let_go(ties.attendance, times) <= setup_starts[next])
        return link;
      free = shop.ties_of(genes[next]).attendance == THROUGHOUT ? ends[next] : starts[next];
      link = &worker_successor[next];
    }
  }

  // A follower that has a worker must not get a longer setup, for which that may have no time.
  bool takes_gap(int before, int row, int after) {
    if (after != NO_ROW && arrivals[row] >= starts[after]) return false;
    int* const link = time_with_worker(before, row);
    if (after != NO_ROW) {
      if (starts[row] >= starts[after] || ends[row] > starts[after]) return false;
      if (times_behind(row, after, 0).start > starts[after]) return false;
      if (shop.ties_of(genes[after]).attendance && setup_behind(row, after) > setups[after])
        return false;
    }
    if (link) worker_successor[row] = *link, *link = row;
    return true;
  }

  const Shop& shop;
  const int rows;
  Words genes, arrivals, starts, ends, setup_starts, setups, machine_successor, worker_successor;
  Words waits;   // how many predecessors are not written yet
  Words row_of;  // by operation
  Words first_on_machine, first_of_worker;
};

inline void fill_gaps_of(const Converting& converting, int64 index, Words scratch) {
  const Shop shop(converting.tables, 0);
  int* const genes = converting.genes + index * shop.operation_count;
  GapFiller filler(shop, scratch);
  for (int row = 0; row < shop.operation_count; ++row) filler.add(row, genes[row]);
  filler.write(genes);
}

FOR_EACH_ITEM(fill_gaps, Converting, fill_gaps_of)
