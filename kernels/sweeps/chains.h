// A schedule as linked lists, one for each machine, in which any move takes constant time.
//
// Links are numbered like a graph's nodes, with spare ones between the jobs. Each machine's list is
// a ring through a spare link of its own. Times leave out breaks and learning. It is not for
// shops with workers, arcs or waits.
#pragma once

#include "search/graph.h"

// Along a job or a machine
enum Direction { BACKWARDS, FORWARDS };

// The `sweep` of a spare link: every sweep has passed it.
constexpr int SPARE = MOST<int>;

struct Link {
  int end;   // of a spare one: when the job or the machine behind it is ready
  int tail;  // the longest path from its start
  int time;
  int sweep;          // the last that has passed it
  int neighbours[2];  // on its machine, by `Direction`
  uint32 setup_row;
  uint16 setup_column, machine;
};

class Chains {
 public:
  Chains(Sizes sizes, Arena& arena)
      : links(arena.take<Link>(node_count(sizes) + sizes.machines)),
        genes(arena.take<int>(node_count(sizes))),
        first_ring(node_count(sizes)) {}

  // The links of its rows go to `order`.
  void load(const Shop& shop, const int* chromosome, int* order) const {
    for (int strand = 0; strand <= shop.strand_count; ++strand) {
      const int release = strand < shop.strand_count ? shop.strands[strand].release : 0;
      links[spare_node(shop, strand)] = {release, 0, 0, SPARE, {}, 0, 0, 0};
    }
    for (int machine = 0; machine < shop.machine_count; ++machine) {
      const Machine& record = shop.machines[machine];
      const int ring = ring_of(machine);
      links[ring] = {
          record.ready,   0, 0, SPARE, {ring, ring}, uint32(record.start_row), uint16(shop.classes),
          uint16(machine)};
    }
    for (int row = 0; row < shop.operation_count; ++row) {
      const int gene = chromosome[row];
      const int index = order[row] =
          node_of(shop.option_operations[gene], shop.options[gene].strand);
      links[index] = {};
      choose(shop, index, gene);
      insert<BACKWARDS>(index, ring_of(links[index].machine));
    }
  }

  int ring_of(int machine) const { return first_ring + machine; }
  bool is_spare(int index) const { return links[index].sweep == SPARE; }

  void choose(const Shop& shop, int index, int gene) const {
    take_option(links[index], shop.options[gene]);
    genes[index] = gene;
  }

  static void take_option(Link& link, const Option& option) {
    link.time = option.time, link.machine = option.machine;
    link.setup_row = option.row, link.setup_column = option.column;
  }

  void remove(int index) const {
    const int before = links[index].neighbours[BACKWARDS],
              behind = links[index].neighbours[FORWARDS];
    links[before].neighbours[FORWARDS] = behind, links[behind].neighbours[BACKWARDS] = before;
  }

  // Next to the `anchor`, on that side of it.
  template <int SIDE>
  void insert(int index, int anchor) const {
    const int other = links[anchor].neighbours[SIDE];
    links[index].neighbours[SIDE] = other, links[index].neighbours[!SIDE] = anchor;
    links[anchor].neighbours[SIDE] = links[other].neighbours[!SIDE] = index;
  }

  Link* links;
  int* genes;  // by link

 private:
  int first_ring;
};
