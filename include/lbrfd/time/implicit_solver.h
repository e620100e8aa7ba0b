#pragma once

#include <lbrfd/time/integrator_state.h>
#include <lbrfd/time/stages.h>

#include <optional>

namespace lbrfd
{
  /// M (sum_j C_ij (y_j - base) + offset) = R(t_i, y_i): one marching step, or one startup system.
  struct StageEquations
  {
    std::vector<double> times;
    Matrix              C;
    const BlockVector  &base;

    /// The history's share of the derivative in a marching step, else null.
    const BlockVector *offset;

    /// The shift of the matrix to solve with. For a single stage it must be C itself.
    double shift;
  };

  /// Solves stage equations, and decides when the Jacobian is worth setting up anew.
  class ImplicitSolver
  {
  public:
    ImplicitSolver(const OdeSystem &system, JacobianState &jacobian);

    /**
     * Iterates from the guess `y` until the correction that the true residual calls for is below
     * `tolerance`, or at round-off. Returns nothing if that fails.
     */
    std::optional<Stages>
    solve(const StageEquations &equations, const Stages &guess, double tolerance);

    /// For a linear system: the highest difference of the data over the stages, as a change of y.
    double
    variation_of_data(const StageEquations &equations);

    /// Why the latest solve failed.
    std::string
    failure() const;

  private:
    Stages
    residuals(const StageEquations &equations, const Stages &y) const;

    void
    setup_jacobian(double shift, double t, const BlockVector &y, bool exact);

    /// Sets up the Jacobian if the shift is new, or if the old one no longer pays.
    void
    prepare(const StageEquations &equations);

    bool
    jacobian_is_stale() const;

    /// Returns whether it converged. If not, y is the best iterate.
    bool
    iterate(const StageEquations &equations, Stages &y, double tolerance);

    const OdeSystem &system;
    JacobianState   &jacobian;

    /// False until the system has seen `jacobian`, which may come from a checkpoint.
    bool is_set_up         = false;
    bool latest_was_finite = true;
  };
} // namespace lbrfd
