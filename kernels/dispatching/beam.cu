// Beam search: a dispatcher that keeps its best few partial schedules at each row.
//
// A pass sorts the jobs into a list, of which only the first few unfinished ones compete. Each
// further pass varies the numbers of the best pass so far. A step is one place in the beam for one
// row. On a GPU, each thread owns one place.

#include "core/by_lane.h"
#include "dispatching/job_list.h"
#include "dispatching/partial.h"

static_assert(MOST_WIDTH == LANES, "each place in the beam is a lane");

// A pass multiplies each number by (`ONE` + d) / (`ONE` - d), with d at most this far from 0.
constexpr int VARIATION = 70;
// The counters of a pass's draws. The list takes those from 0.
constexpr int WINDOW_DRAW = -1, OVERTAKING_DRAW = -2, WORK_WEIGHT_DRAW = -3;

struct Rule {
  int window, overtaking, work_weight;

  Rule varied(uint64 key) const {
    const auto vary = [&](int64 number, int counter, int most) {
      const int change = draw(key, counter, 2 * VARIATION + 1) - VARIATION, divisor = ONE - change;
      return int(min((number * (ONE + change) + divisor / 2) / divisor, int64{most}));
    };
    return {vary(window, WINDOW_DRAW, MOST_WINDOW), vary(overtaking, OVERTAKING_DRAW, MOST<int>),
            vary(work_weight, WORK_WEIGHT_DRAW, MOST_WORK_WEIGHT)};
  }
};

// What the choice among children needs of a partial schedule.
struct Standing {
  int64 score;
  uint64 done;  // a hash of the set of its operations
};

struct Progress {
  Rule rule, best_rule;
  int64 best_pass_cost;
  int row, count;  // of the partial schedules
};

class Beam {
 public:
  Beam(Sizes sizes, Arena& arena)
      : usual(sizes, arena),
        list(sizes, arena),
        partial_words(Partial::word_count(sizes)),
        kept(arena.take<Progress>(1)),
        idling(arena.take<int64>(sizes.machines * MEMBERS)),
        standings(arena.take<Standing>(2 * MOST_WIDTH)),
        children(arena.take<Child>(MOST_WIDTH * (CHILDREN + 1))),
        chosen(arena.take<int>(MOST_WIDTH)),
        genes(arena.take<int>(sizes.operations)),
        past_genes(arena.take<int>(sizes.operations * MOST_WIDTH)),
        past_parents(arena.take<int8>(sizes.operations * MOST_WIDTH)),
        partials(arena.take<int>(2 * MOST_WIDTH * partial_words)),
        decoding(arena.take<int>(Floor<TALLIES>::word_count(sizes) * MEMBERS)) {}

  void advance(const Shop& shop, const Searching& searching, Search& search, int* chromosome) {
    const int rows = shop.operation_count, width = search.width;
    int step = search.step;
    int64 best_cost = search.best_cost;
    Progress progress;
    if (search.is_loaded) {
      progress = *kept;
    } else {
      best_cost = cost_of_chromosome(shop, search, chromosome, {decoding + member()});
      for (int strand : share(shop.strand_count)) list.work[strand] = usual.find_for(shop, strand);
      const Rule rule{search.window, search.overtaking, search.work_weight};
      progress = {rule, rule, MOST<int64>, 0, 1};
    }

    const int64 pause = step + searching.slice_steps;
    const auto has_time = [&] { return search.steps - step >= (rows - progress.row) * width; };
    while (step < pause && has_time() && best_cost > search.bound) {
      if (progress.row == 0) begin_pass(shop, search, derive(search.key, step), step > 0, progress);
      expand(shop, search, progress);
      progress.count = choose(shop, progress, width);
      append_chosen(shop, progress);
      step += width;
      if (++progress.row < rows) continue;

      progress.row = 0, progress.count = 1;
      trace_back(rows);
      const int64 cost = cost_of_chromosome(shop, search, genes, {decoding + member()});
      if (cost < progress.best_pass_cost)
        progress.best_pass_cost = cost, progress.best_rule = progress.rule;
      if (cost >= best_cost) continue;
      best_cost = cost;
      for (int row : share(rows)) chromosome[row] = genes[row];
    }

    const bool is_over = !has_time() || best_cost <= search.bound;
    sync();  // all have read the record
    if (!is_leader()) return;
    if (is_over) search.steps = step;
    *kept = progress, search.step = step, search.best_cost = best_cost;
    search.is_loaded = true;
  }

 private:
  // Rows take turns in the two halves of the memory.
  Words words_at(int row, int place) const {
    const int index = row % 2 * MOST_WIDTH + place, own = index % MEMBERS;
    return {partials + int64{index - own} * partial_words + own};
  }
  Standing* standings_at(int row) const { return standings + row % 2 * MOST_WIDTH; }
  Child* children_of(int place) const { return children + place * (CHILDREN + 1); }

  void begin_pass(const Shop& shop, const Search& search, uint64 key, bool varies,
                  Progress& progress) const {
    if (varies) progress.rule = progress.best_rule.varied(key);
    list.sort(shop, search, progress.rule.work_weight, key);
    if (!is_leader()) return;  // it owns the first place
    Partial(shop, words_at(0, 0)).clear(list.strands, progress.rule.window);
    standings_at(0)[0] = {};
  }

  // Waste delays every job that is left, and overtaking only one.
  void expand(const Shop& shop, const Search& search, const Progress& progress) const {
    const int rows = shop.operation_count, row = progress.row;
    const int64 jobs_left = int64{shop.job_count} * (rows - row) / rows + search.spare_jobs;
    const int64 overtaking = progress.rule.overtaking / jobs_left;
    for (int place : share(progress.count)) {
      Partial(shop, words_at(row, place))
          .expand(usual, standings_at(row)[place].score, overtaking, idling + member(),
                  children_of(place));
      children_of(place)[CHILDREN].score = NO_CHILD;
    }
    sync();
  }

  // The best children of all, but only one of those that have done the same operations.
  // Returns how many.
  int choose(const Shop& shop, const Progress& progress, int width) const {
    const Standing* const parents = standings_at(progress.row);
    Standing* const next = standings_at(progress.row + 1);
    ByLane<int> taken;  // of each parent's children
    for (int place : share(progress.count)) taken[place] = 0;
    int count = 0;
    while (count < width) {
      int64 own_lowest = NO_CHILD;
      int own_best = MOST<int>;
      for (int place : share(progress.count)) {
        const int index = children_of(place) - children + taken[place];
        const bool is_lower = children[index].score < own_lowest;
        own_best = where(is_lower, index, own_best);
        own_lowest = where(is_lower, children[index].score, own_lowest);
      }
      const int64 lowest = least(own_lowest);
      if (lowest == NO_CHILD) break;
      const int best = least(own_lowest == lowest ? own_best : MOST<int>);
      const int parent = best / (CHILDREN + 1);
      if (own_best == best) ++taken[parent];

      const int operation = shop.option_operations[children[best].gene];
      const uint64 done = parents[parent].done + derive(0, operation);
      bool is_known = false;
      for (int place : share(count)) is_known |= next[place].done == done;
      if (anyone(is_known)) continue;
      if (count % MEMBERS == member()) next[count] = {lowest, done}, chosen[count] = best;
      ++count;
    }
    return count;
  }

  void append_chosen(const Shop& shop, const Progress& progress) const {
    const int row = progress.row;
    for (int place : share(progress.count)) {
      const int parent = chosen[place] / (CHILDREN + 1);
      const Child& child = children[chosen[place]];
      const Words own = words_at(row + 1, place);
      own.copy(words_at(row, parent), partial_words);
      Partial(shop, own).append(child, usual, list.strands);
      past_genes[row * MOST_WIDTH + place] = child.gene;
      past_parents[row * MOST_WIDTH + place] = parent;
    }
    sync();
  }

  // From the one schedule that is left at the last row.
  void trace_back(int rows) const {
    if (is_leader()) {
      for (int row = rows - 1, place = 0; row >= 0; --row) {
        genes[row] = past_genes[row * MOST_WIDTH + place];
        place = past_parents[row * MOST_WIDTH + place];
      }
    }
    sync();
  }

  UsualTimes usual;
  JobList list;
  int partial_words;
  Progress* kept;  // between slices
  int64* idling;   // each member's own
  Standing* standings;
  Child* children;  // of each place, and behind them one that is `NO_CHILD`
  int* chosen;      // for each place, the index of a child
  int* genes;       // of the last pass
  int* past_genes;  // [row][place]
  int8* past_parents;
  int *partials, *decoding;
};

SEARCH(Beam)
