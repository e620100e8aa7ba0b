#pragma once

#include <lbrfd/algebra/factorization.h>

#include <vector>

namespace lbrfd
{
  /// The cells in an order of elimination that causes little fill: METIS's nested dissection.
  std::vector<unsigned int>
  elimination_order(const CellBlockMatrix &matrix);

  /// factor_symmetric() on one rank.
  std::unique_ptr<Factorization>
  factor_with_cholmod(CellBlockMatrix matrix, Precision precision);
} // namespace lbrfd
