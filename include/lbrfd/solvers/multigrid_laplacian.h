#pragma once

#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/solvers/multigrid.h>

namespace lbrfd
{

  /// H = shifts M + L for a symmetric Laplacian L, with its multigrid cycle.
  struct MultigridLaplacian
  {
    MultigridLaplacian(const BlockDiagonal             &mass,
                       std::shared_ptr<const Laplacian> L,
                       const Array                     &shifts,
                       const VertexSpace               &vertices);

    /// Replaces x by H^-1 x, by conjugate gradients.
    void
    solve(Vector &x, double reduction) const;

    std::shared_ptr<const Laplacian> L;
    BlockDiagonal                    shifted_mass;
    std::unique_ptr<Factorization>   multigrid;

    /// What a solve must reach if another Laplacian will magnify its error.
    double least_reduction;
  };
} // namespace lbrfd
