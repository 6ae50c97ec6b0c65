// The workers' sequences, which follow from the rows.
#pragma once

#include "search/graph.h"

inline void take_post(const Shop& shop, const Graph& graph, int node, int gene) {
  if (!shop.has_workers()) return;
  const Ties& ties = shop.ties[gene];
  graph.posts[node].worker = ties.worker, graph.posts[node].attendance = ties.attendance;
}

inline void clear_posts(const Shop& shop, const Graph& graph) {
  if (!shop.has_workers()) return;
  for (int worker : share(shop.worker_count))
    graph.let_go[spare_post(worker)] = shop.workers[worker].ready;
  if (is_leader()) graph.posts[NO_NODE] = {}, graph.let_go[NO_NODE] = 0;
}

// Each sequence grows at its front, from the last row to the first.
inline void link_workers(const Shop& shop, const Graph& graph) {
  if (!shop.has_workers()) return;
  for (int worker : share(shop.worker_count)) graph.posts[spare_post(worker)].behind = NO_NODE;
  sync();
  for (int row = is_leader() ? shop.operation_count - 1 : -1; row >= 0; --row) {
    const int node = graph.order[row];
    Post& post = graph.posts[node];
    if (!holds_worker(post.attendance, duration_of(shop, graph, graph.nodes[node]).setup)) {
      post.before = post.behind = NO_NODE;
      continue;
    }
    Index& first = graph.posts[spare_post(post.worker)].behind;
    post.before = spare_post(post.worker), post.behind = first;
    graph.posts[first].before = node, first = node;
  }
  sync();
}
