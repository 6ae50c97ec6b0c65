// Crossovers and mutations for populations that stay on a GPU. On the host they are Python, in
// gpu_fjsp/routines/host/breeding.py, which explains them.

#include "operators/breeding.h"
#include "operators/next_operations.h"
#include "operators/precedence.h"

OPERATOR(clone_first) { order.copy_first(); }

OPERATOR(order_crossover) {
  const Shop& shop = order.shop;
  const int *first = order.first(), *second = order.second(), rows = order.rows;
  const int start = order.task.first_kept_row, stop = start + order.task.kept_rows;
  const Words all_scratch = scratch, inherited = scratch.take_filled(rows, NO_GENE);
  const auto wrapped = [&](int row) { return row < rows ? row : row - rows; };
  const auto inherit = [&](int gene, int row) {
    inherited[shop.option_operations[gene]] = gene;
    order.target[row] = shop.options[gene].strand;
  };

  for (int row = start; row < stop; ++row) inherit(first[row], row);
  for (int source = stop, row = stop; source < stop + rows; ++source) {
    const int gene = second[wrapped(source)];
    if (inherited[shop.option_operations[gene]] == NO_GENE) inherit(gene, wrapped(row++));
  }
  NextOperations next_operations(shop, scratch);
  for (int row = 0; row < rows; ++row)
    order.target[row] = inherited[next_operations.advance(order.target[row])];
  restore_precedence(shop, order.target, all_scratch);
}

OPERATOR(job_crossover) {
  const Shop& shop = order.shop;
  const int *first = order.first(), *second = order.second();
  for (int job = 0; job < shop.job_count; ++job) scratch[job] = draw(order.task.key, job, 2);
  const auto is_from_second = [&](int gene) {
    return scratch[shop.job_of(shop.options[gene].strand)];
  };
  for (int row = 0; row < order.rows; ++row) {
    int gene = first[row];
    if (is_from_second(gene)) {
      while (!is_from_second(*second)) ++second;
      gene = *second++;
    }
    order.target[row] = gene;
  }
  restore_precedence(shop, order.target, scratch);
}

// Options are sorted by machine.
inline bool has_other_machines(const Shop& shop, const Operation& operation) {
  const Option* options = shop.options + operation.first_option;
  return options[0].machine != options[operation.option_count - 1].machine;
}

OPERATOR(balance_mutation) {
  const Shop& shop = order.shop;
  int* const genes = order.target;
  const Words load = scratch.take_filled(shop.machine_count, 0), movable = scratch;
  order.copy_first();
  for (int row = 0; row < order.rows; ++row)
    load[shop.options[genes[row]].machine] += int64{shop.options[genes[row]].time};
  int busiest = 0, count = 0;
  for (int machine = 0; machine < shop.machine_count; ++machine)
    if (load[machine] > load[busiest]) busiest = machine;
  for (int row = 0; row < order.rows; ++row)
    if (shop.options[genes[row]].machine == busiest &&
        has_other_machines(shop, shop.operation_of(genes[row])))
      movable[count++] = row;
  if (count == 0) return;

  const int row = movable[draw(order.task.key, 0, count)];
  const Operation operation = shop.operation_of(genes[row]);
  int64 lightest = MOST<int64>;
  for (int choice = 0; choice < operation.option_count; ++choice) {
    const int gene = operation.first_option + choice, machine = shop.options[gene].machine;
    const Option& chosen = shop.options[genes[row]];
    const bool is_quicker = machine == chosen.machine && shop.options[gene].time < chosen.time;
    if (machine != busiest && (load[machine] < lightest || is_quicker))
      genes[row] = gene, lightest = load[machine];
  }
}

inline void move_row(const Shop& shop, int* genes, uint64 key) {
  int row = draw(key, 0, shop.operation_count), earliest = row, latest = row;
  while (earliest > 0 && !shop.precedes(genes[earliest - 1], genes[row])) --earliest;
  while (latest + 1 < shop.operation_count && !shop.precedes(genes[row], genes[latest + 1]))
    ++latest;
  const int target = earliest + draw(key, 1, latest - earliest + 1), step = target > row ? 1 : -1;
  for (; row != target; row += step) swap(genes[row], genes[row + step]);
}

inline void change_machine(const Shop& shop, int* genes, uint64 key) {
  int& gene = genes[draw(key, 0, shop.operation_count)];
  const Operation operation = shop.operation_of(gene);
  if (operation.option_count == 1) return;
  const int other = operation.first_option + draw(key, 1, operation.option_count - 1);
  gene = other + (other >= gene);
}

OPERATOR(shake) {
  order.copy_first();
  for (int64 move = 0; move < order.task.row_moves; ++move)
    move_row(order.shop, order.target, derive(order.task.key, 2 * move));
  for (int64 move = 0; move < order.task.machine_changes; ++move)
    change_machine(order.shop, order.target, derive(order.task.key, 2 * move + 1));
}
