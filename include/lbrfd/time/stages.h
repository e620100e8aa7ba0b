#pragma once

#include <lbrfd/algebra/dense.h>
#include <lbrfd/time/scaled_system.h>

#include <vector>

namespace lbrfd
{
  /// The values at several times that one implicit system couples.
  using Stages = std::vector<BlockVector>;

  /**
   * Solves sum_j C_ij M x_j - (dR/dy) x_i = r_i with solves for one real shift alone.
   *
   * With S = shift (shift M - dR/dy)^-1 M the system reads x_i + sum_j (C / shift - I)_ij S x_j =
   * z_i. All stages are sought in one Krylov space of S, which grows by the largest residual, so a
   * solve that helps one stage helps all. The iteration stops at an error of `tolerance`, or of
   * `reduction` times the size of the z_i, or when the space is full.
   */
  Stages
  solve_stages(const ScaledSystem &system,
               double              shift,
               const Matrix       &C,
               Stages              r,
               double              tolerance,
               double              reduction);
} // namespace lbrfd
