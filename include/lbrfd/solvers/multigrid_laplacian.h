#pragma once

#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/solvers/multigrid.h>

namespace lbrfd
{
  /// The reduction that round-off still allows an iteration with a Laplacian or its square.
  constexpr double finest_reduction = 1e-11;

  /// H = shifts M + L for a symmetric Laplacian L, with its multigrid cycle.
  struct MultigridLaplacian
  {
    MultigridLaplacian(const BlockDiagonal &mass,
                       const Laplacian     &L,
                       const Array         &shifts,
                       const VertexSpace   &vertices);

    /// Replaces x by H^-1 x, by conjugate gradients.
    void
    solve(Vector &x, double reduction) const;

    CellBlockMatrix                H;
    std::unique_ptr<Factorization> multigrid;

    /// What a solve must reach if another Laplacian will magnify its error.
    double least_reduction;
  };
} // namespace lbrfd
