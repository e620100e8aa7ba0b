#pragma once

#include <lbrfd/algebra/vectors.h>

#include <functional>

namespace lbrfd
{
  /// The system M y' = R(t, y), given by callbacks in the manner of deal.II's SUNDIALS wrappers.
  struct OdeSystem
  {
    /// dst = M src, with M symmetric positive definite. Errors are measured in the norm of M.
    std::function<void(BlockVector &dst, const BlockVector &src)> apply_mass =
      [](BlockVector &dst, const BlockVector &src) { dst = src; };

    /// dst = R(t, y). Values that are not finite make the integrator try a shorter step, if it can.
    std::function<void(BlockVector &dst, double t, const BlockVector &y)> residual;

    /**
     * Prepares solves with shift M - dR/dy at (t, y). For a nonlinear system any good approximation
     * will do; `exact` asks for the best one, after another has failed.
     */
    std::function<void(double shift, double t, const BlockVector &y, bool exact)> setup_jacobian;

    /// Solves with that matrix. An error of `tolerance`, in the norm of M, is small enough.
    std::function<void(BlockVector &dst, const BlockVector &rhs, double tolerance)>
      solve_with_jacobian;

    /// y = y(t), for the exact startup only.
    std::function<void(BlockVector &y, double t)> exact_solution;

    /// Whether dR/dy is constant and the solves meet their tolerance. A step then takes one solve.
    bool is_linear = false;

    /// (y^T M y)^(1/2)
    double
    norm(const BlockVector &y) const;
  };
} // namespace lbrfd
