#pragma once

#include <lbrfd/equations/mixed/loads.h>

namespace lbrfd
{
  /**
   * The gradient of a field less the lifting of its jumps, and of w - g0 where the boundary holds
   * it: (g_d, q) = (dw/dx_d, q) - sum over faces of [w] {q} n_d. Unlike the gradient within the
   * cells, it makes the derivative of an energy F(grad w) consistent.
   */
  class LiftedGradient
  {
  public:
    /// The forms must outlive this.
    explicit LiftedGradient(const Forms &forms);

    /// g_d = M^-1 (D_d w + load)
    std::vector<Vector>
    operator()(double t, const Vector &w) const;

    /// D_d and its transpose, for each direction.
    std::vector<std::shared_ptr<CellBlockMatrix>> matrices, transposes;

  private:
    const Discretization &discretization;
    std::vector<Load>     loads;
  };
} // namespace lbrfd
