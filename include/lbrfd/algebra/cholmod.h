#pragma once

#include <lbrfd/algebra/cell_block_matrix.h>
#include <lbrfd/algebra/cholesky/supernodes.h>

#include <set>
#include <vector>

namespace lbrfd
{
  /// For each vertex, its neighbours that do not come before it.
  using Graph = std::vector<std::set<unsigned int>>;

  /// That of the cells, for a symmetric pattern.
  Graph
  graph_of(const CellBlockMatrix &matrix);

  /// The vertices in an order of elimination that causes little fill, mostly by nested dissection.
  std::vector<unsigned int>
  elimination_order(const Graph &graph, std::size_t block_size);

  /// The shape of the Cholesky factor in that order. A cell is never split between panels.
  Supernodes
  plan_cholesky(const CellBlockMatrix &matrix);
} // namespace lbrfd
