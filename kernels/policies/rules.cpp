// Non-delay dispatching by a priority rule and a machine rule. Each row depends on all before it,
// so only the host does this.

#include "core/entry.h"
#include "core/floor.h"

// In the order of gpu_fjsp/algorithms/priority_rules.py.
enum MachineRule { EARLIEST_END, EARLIEST_START, SHORTEST_TIME, LEAST_LOAD };
// What decides between operations of one rank.
enum Urgency { NO_URGENCY, TIME_IN_QUEUE, APPARENT_COST };

using Wide = __int128;
// Logarithms come with so many bits behind the point, and an index has twice as many.
constexpr int LOG_BITS = 32;
// The scales k1 and k2 come in units of 1 / SCALE_UNIT.
constexpr int SCALE_UNIT = 1000;

struct Dispatching {
  Tables tables;
  const int64* ranks;       // by operation. The lowest goes first.
  const int64* due_dates;   // by operation, for `APPARENT_COST`
  const int64* log_ratios;  // by option, likewise: of its job's weight to its time
  int* genes;
  int64 machine_rule;
  int64 urgency;
  int64 slack_scale;
  int64 setup_scale;
};

template <class Second>
struct Key {
  int64 first;
  Second second;

  bool operator<(const Key& other) const {
    return first != other.first ? first < other.first : second < other.second;
  }
};

// The option that the machine rule gives to a strand's next operation. `_ROUTE_WORDS` is its size.
struct Route {
  int strand, gene, begin, setup;
  uint32 machines, workers;  // the `bit_of` each that the choice depends on
};

inline uint32 bit_of(int number) { return 1u << (number & 31); }

class Dispatcher {
 public:
  Dispatcher(const Dispatching& rule, Words scratch)
      : rule(rule),
        shop(rule.tables, 0),
        floor(shop, scratch),
        competing(scratch.take(shop.strand_count)),
        routes(reinterpret_cast<Route*>(scratch.first)) {}

  void dispatch() {
    floor.clear();
    for (int strand = 0; strand < shop.strand_count; ++strand) open(strand);
    for (int row = 0; row < shop.operation_count; ++row) {
      find_competing();
      const int chosen = most_urgent();
      rule.genes[row] = routes[chosen].gene;
      place(chosen);
    }
  }

 private:
  void open(int strand) {
    if (!floor.is_blocked(strand)) routes[route_count++] = route_of(strand);
  }

  void place(int index) {
    const int strand = routes[index].strand, gene = routes[index].gene;
    routes[index] = routes[--route_count];
    floor.advance(strand);
    floor.place(gene);
    changed_machine = bit_of(shop.options[gene].machine);
    changed_worker = workers_of(gene);
    if (floor.is_open(strand))
      open(strand);
    else
      for (const Arc& arc : shop.forks(strand)) open(arc.strand);
  }

  uint32 workers_of(int gene) const {
    const Ties& ties = shop.ties_of(gene);
    return ties.attendance == UNATTENDED ? 0 : bit_of(ties.worker);
  }

  Route route_of(int strand) const {
    const Operation operation = shop.operations[floor.next_operation(strand)];
    Route route{};
    Key<int> best{MOST<int64>, 0};
    for (int choice = 0; choice < operation.option_count; ++choice) {
      const int gene = operation.first_option + choice;
      const auto [times, work] = floor.placing_of(gene);
      route.machines |= bit_of(shop.options[gene].machine);
      route.workers |= workers_of(gene);
      const Key<int> key{by_machine_rule(shop.options[gene], times), times.end};
      if (!(key < best)) continue;
      best = key;
      route = {strand, gene, times.setup_start, work.setup, route.machines, route.workers};
    }
    return route;
  }

  int by_machine_rule(const Option& option, Times<int> times) const {
    if (rule.machine_rule == EARLIEST_START) return times.setup_start;
    if (rule.machine_rule == SHORTEST_TIME) return option.time;
    if (rule.machine_rule == LEAST_LOAD)
      return floor.load(option.machine) + shop.machines[option.machine].past_load;
    return times.end;
  }

  // Brings the routes up to date, and lists those that begin first.
  void find_competing() {
    now = MOST<int>, competing_count = 0;
    for (int index = 0; index < route_count; ++index) {
      Route& route = routes[index];
      if ((route.machines & changed_machine) | (route.workers & changed_worker))
        route = route_of(route.strand);
      if (route.begin < now) now = route.begin, competing_count = 0;
      if (route.begin == now) competing[competing_count++] = index;
    }
  }

  int most_urgent() const {
    if (rule.urgency == APPARENT_COST) return of_highest_apparent_cost();
    if (rule.urgency == TIME_IN_QUEUE)
      return first_by([&](const Route& route) { return queued_since(route); });
    return first_by([](const Route&) { return 0; });
  }

  // By rank, then by the least value, and then in the shop's order.
  template <class Value>
  int first_by(Value value_of) const {
    const auto key_of = [&](const Route& route) {
      const int64 rank = rule.ranks[shop.option_operations[route.gene]];
      return Key<Wide>{rank, Wide{value_of(route)} * (1 << STRAND_BITS) + route.strand};
    };
    int first = competing[0];
    Key<Wide> least = key_of(routes[first]);
    for (int turn = 1; turn < competing_count; ++turn) {
      const Key<Wide> key = key_of(routes[competing[turn]]);
      if (key < least) first = competing[turn], least = key;
    }
    return first;
  }

  int queued_since(const Route& route) const {
    const Ties& ties = shop.ties_of(route.gene);
    int since = max(floor.end_of_strand(route.strand), ties.arrival);
    for (const Arc& arc : shop.joins(ties)) since = max(since, floor.end_of_strand(arc.strand));
    return since;
  }

  // It compares the logarithms of the index, which need no exponential.
  int of_highest_apparent_cost() const {
    int64 times = 0, setups = 0;
    for (int turn = 0; turn < competing_count; ++turn) {
      times += max(shop.options[routes[competing[turn]].gene].time, 1);
      setups += routes[competing[turn]].setup;
    }
    const Wide scaled_count = Wide{competing_count} * SCALE_UNIT << 2 * LOG_BITS;
    const Wide per_slack = scaled_count / (Wide{rule.slack_scale} * times);
    const Wide per_setup = setups ? scaled_count / (Wide{rule.setup_scale} * setups) : 0;
    return first_by([&](const Route& route) {
      const int64 due = rule.due_dates[shop.option_operations[route.gene]];
      const int64 slack = max(due - shop.options[route.gene].time - now, int64{0});
      const Wide log_ratio = Wide{rule.log_ratios[route.gene]} * (int64{1} << LOG_BITS);
      return slack * per_slack + route.setup * per_setup - log_ratio;
    });
  }

  const Dispatching& rule;
  const Shop shop;
  Floor<NEXT_OPERATIONS | TALLIES> floor;
  const Words competing;  // indices into the routes
  Route* const routes;
  int route_count = 0, competing_count = 0, now = 0;
  uint32 changed_machine = 0, changed_worker = 0;
};

inline void dispatch_once(const Dispatching& rule, int, Words scratch) {
  Dispatcher(rule, scratch).dispatch();
}

FOR_EACH_ITEM(by_priority, Dispatching, dispatch_once)
