#pragma once

#include <lbrfd/algebra/cholesky/supernodes.h>
#include <lbrfd/algebra/factorization.h>

namespace lbrfd
{
  /**
   * factor_symmetric() on one rank, by the multifrontal method on the panels of plan_cholesky().
   * Unlike CHOLMOD's own, it takes whole blocks, and works on independent subtrees in parallel.
   */
  std::unique_ptr<Factorization>
  factor_multifrontal(CellBlockMatrix matrix, Supernodes plan, Precision precision);
} // namespace lbrfd
