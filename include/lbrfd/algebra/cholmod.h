#pragma once

#include <lbrfd/algebra/cell_block_matrix.h>
#include <lbrfd/algebra/cholesky/supernodes.h>

#include <vector>

namespace lbrfd
{
  /// The cells in an order of elimination that causes little fill, mostly by nested dissection.
  std::vector<unsigned int>
  elimination_order(const CellBlockMatrix &matrix);

  /// The shape of the Cholesky factor in that order. A cell is never split between panels.
  Supernodes
  plan_cholesky(const CellBlockMatrix &matrix);
} // namespace lbrfd
