#pragma once

#include <lbrfd/algebra/cholesky/supernodes.h>
#include <lbrfd/algebra/factorization.h>

#include <memory>

namespace lbrfd
{
  /**
   * Solves with L L^T. `entries` holds the panels times `scale`, one after another, by columns,
   * and is destroyed. Rows are stored times their weights, which tell what an error in each does
   * to a solve: |L^-1 e_i|.
   */
  template <typename Real>
  std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes      shape,
                         Real           *entries,
                         double          scale,
                         Eigen::VectorXd row_weights);
} // namespace lbrfd
