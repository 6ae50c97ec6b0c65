// Simulated annealing on the jobs' priorities. One move changes when a whole job is served, which
// moves of single operations cannot do. Operations keep the machines that the chromosome gave them.
//
// A step dispatches once. Each member of a team takes one of the next steps, as though all before
// it were rejected, and the first that is accepted counts. So every device takes the same path.

#include "core/cooling.h"
#include "dispatching/job_list.h"
#include "dispatching/queues.h"

// The share of the moves that swap two priorities, in 1 / `ONE`. The others shift one.
constexpr int SWAP_SHARE = 77;
// A swap is with the nearest in priority of so many random strands.
constexpr int RIVALS = 3;
constexpr int MOST_SHIFT = PRIORITIES / 4;
// The counters of a step's draws
enum { STRAND_DRAW, KIND_DRAW, SHIFT_DRAW, LUCK_DRAW, FIRST_RIVAL_DRAW };
// That of the list. Steps take the counters from 0.
constexpr int LIST_DRAW = -1;

inline void move_at_random(const Shop& shop, Words priorities, uint64 key) {
  const int strand = draw(key, STRAND_DRAW, shop.strand_count), own = priorities[strand];
  if (draw(key, KIND_DRAW, ONE) >= SWAP_SHARE) {
    const int shift = draw(key, SHIFT_DRAW, 2 * MOST_SHIFT + 1) - MOST_SHIFT;
    priorities[strand] = min(max(own + shift, 0), PRIORITIES - 1);
    return;
  }
  int nearest = strand, least_distance = PRIORITIES;
  for (int count = 0; count < RIVALS; ++count) {
    const int rival = draw(key, FIRST_RIVAL_DRAW + count, shop.strand_count);
    const int distance = max(priorities[rival] - own, own - priorities[rival]);
    if (rival != strand && distance < least_distance) nearest = rival, least_distance = distance;
  }
  swap(priorities[strand], priorities[nearest]);
}

class JobAnnealing {
 public:
  JobAnnealing(Sizes sizes, Arena& arena)
      : list(sizes, arena),
        bids(arena.take<int64>(sizes.machines * MEMBERS) + member()),
        priorities(arena.take<int>(sizes.strands)),
        gene_of_operation(arena.take<int>(sizes.operations)),
        words{arena.take<int>(Queues::word_count(sizes) * MEMBERS) + member()} {}

  void advance(const Shop& shop, const Searching& searching, Search& search, int* chromosome) {
    int step = search.step;
    int64 cost = search.cost, best_cost = search.best_cost;
    if (!search.is_loaded) {
      best_cost = cost_of_chromosome(shop, search, chromosome, words);
      cost = MOST<int64>;  // so the first step is accepted
      load(shop, search, chromosome);
    }

    Queues queues(shop, search, gene_of_operation, words, bids);
    const int pause = min(step + searching.slice_steps, int64{search.steps});
    while (step < pause && best_cost > search.bound) {
      const int tried = min(MEMBERS, search.steps - step);
      const int own_step = step + min(member(), tried - 1);
      const uint64 key = derive(search.key, own_step);
      for (int strand = 0; strand < shop.strand_count; ++strand)
        queues.priorities[strand] = priorities[strand];
      move_at_random(shop, queues.priorities, key);
      const int64 own_cost = queues.dispatch([](int, int) {});

      const int64 allowed = allowance(temperature_at(search, own_step), searching.exponentials,
                                      draw(key, LUCK_DRAW, ONE));
      const uint32 accepted = members_with(own_cost - allowed <= cost);
      if (!accepted) {
        step += tried;
        continue;
      }
      const int winner = lowest_bit(accepted);
      step += winner + 1, cost = from_member(winner, own_cost);
      sync();
      if (member() == winner) adopt(shop, queues, cost < best_cost ? chromosome : nullptr);
      sync();
      best_cost = min(best_cost, cost);
    }

    sync();  // a precaution: all have read the record
    if (!is_leader()) return;
    if (best_cost <= search.bound) search.steps = step;
    search.step = step, search.cost = cost, search.best_cost = best_cost;
    search.is_loaded = true;
  }

 private:
  // The first priorities are spread evenly along the list.
  void load(const Shop& shop, const Search& search, const int* chromosome) const {
    for (int row : share(shop.operation_count))
      gene_of_operation[shop.option_operations[chromosome[row]]] = chromosome[row];
    sync();
    for (int strand : share(shop.strand_count)) {
      list.work[strand] = 0;
      for (int index = shop.first_operation(strand); index <= shop.last_operation(strand); ++index)
        list.work[strand] += shop.options[gene_of_operation[index]].time;
    }
    list.sort(shop, search, search.work_weight, derive(search.key, LIST_DRAW));
    for (int place : share(shop.strand_count))
      priorities[list.strands[place]] = PRIORITIES * place / shop.strand_count;
    sync();
  }

  // One member's priorities become the team's. Their schedule goes to the `chromosome`, if any.
  void adopt(const Shop& shop, Queues& queues, int* chromosome) const {
    for (int strand = 0; strand < shop.strand_count; ++strand)
      priorities[strand] = queues.priorities[strand];
    if (chromosome) queues.dispatch([&](int row, int gene) { chromosome[row] = gene; });
  }

  JobList list;
  int64* bids;  // this member's
  int *priorities, *gene_of_operation;
  Words words;  // this member's
};

SEARCH(JobAnnealing)
