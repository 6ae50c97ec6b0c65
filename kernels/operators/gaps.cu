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
        machine_successor(scratch.take(rows)),
        job_successor(scratch.take_filled(rows, NO_ROW)),
        waits(scratch.take_filled(rows, 0)),
        first_on_machine(scratch.take_filled(shop.machine_count, NO_ROW)),
        last_in_job(scratch.take_filled(shop.job_count, NO_ROW)) {}

  // Puts the next row in the first gap of its machine that holds it and delays nothing.
  void add(int row, int gene) {
    genes[row] = gene;
    int& job_predecessor = last_in_job[option_in(row).job];
    arrivals[row] = arrival_after(job_predecessor, row);
    insert(row);
    if (job_predecessor != NO_ROW) job_successor[job_predecessor] = row, ++waits[row];
    job_predecessor = row;
  }

  // Each row once its two predecessors are written, so that plain decoding gives these sequences.
  void write(int* chromosome) {
    const Words queue = arrivals;
    int count = 0;
    for (int row = 0; row < rows; ++row)
      if (machine_successor[row] != NO_ROW) ++waits[machine_successor[row]];
    for (int row = 0; row < rows; ++row)
      if (waits[row] == 0) queue[count++] = row;
    const auto release = [&](int row) {
      if (row != NO_ROW && --waits[row] == 0) queue[count++] = row;
    };
    for (int place = 0; place < rows; ++place) {
      const int row = queue[place];
      chromosome[place] = genes[row];
      release(job_successor[row]);
      release(machine_successor[row]);
    }
  }

 private:
  const Option& option_in(int row) const { return shop.options[genes[row]]; }

  int64 arrival_after(int before, int row) const {
    const Job& job = shop.jobs[option_in(row).job];
    const int source = before == NO_ROW ? job.origin : option_in(before).machine;
    const int travel = shop.has_transport() ? shop.travel(source, option_in(row).machine) : 0;
    return arrival<int64>(before == NO_ROW ? job.release : ends[before], travel);
  }

  // Were the row to follow that one on its machine.
  Times<int64> times_behind(int before, int row) const {
    const Option option = option_in(row);
    const Machine& machine = shop.machines[option.machine];
    const int ready = before == NO_ROW ? machine.ready : ends[before];
    const int setup =
        shop.setup_after(before == NO_ROW ? machine.start_row : option_in(before).row, option);
    return times_on<int64>(shop, option.machine, arrivals[row], ready, {setup, option.time});
  }

  void insert(int row) {
    int* link = &first_on_machine[option_in(row).machine];
    for (int before = NO_ROW; !fits_between(before, row, *link); link = &machine_successor[before])
      before = *link;
    machine_successor[row] = *link;
    *link = row;
  }

  // It must be strictly earlier, or zero times could make a row wait for itself.
  bool fits_between(int before, int row, int after) {
    if (after != NO_ROW && arrivals[row] >= starts[after]) return false;
    const Times<int64> times = times_behind(before, row);
    starts[row] = times.start, ends[row] = times.end;
    if (after == NO_ROW) return true;
    const bool is_earlier = starts[row] < starts[after] && ends[row] <= starts[after];
    return is_earlier && times_behind(row, after).start <= starts[after];
  }

  const Shop& shop;
  const int rows;
  Words genes, arrivals, starts, ends, machine_successor, job_successor;
  Words waits;  // how many predecessors are not written yet
  Words first_on_machine, last_in_job;
};

inline void fill_gaps_of(const Converting& converting, int64 index, Words scratch) {
  const Shop shop(converting.tables, 0);
  int* const genes = converting.genes + index * shop.operation_count;
  GapFiller filler(shop, scratch);
  for (int row = 0; row < shop.operation_count; ++row) filler.add(row, genes[row]);
  filler.write(genes);
}

FOR_EACH_ITEM(fill_gaps, Converting, fill_gaps_of)
