#pragma once

#include <lbrfd/time/integrator_state.h>
#include <lbrfd/time/safeguards.h>
#include <lbrfd/time/stages.h>

#include <optional>

namespace lbrfd
{
  /// M (sum_j C_ij (y_j - base) + offset) = R(t_i, y_i): one marching step, or one startup system.
  struct StageEquations
  {
    std::vector<double> times;
    Matrix              C;
    double              base_time;
    const BlockVector  &base;

    /// The history's share of the derivative in a marching step, else null.
    const BlockVector *offset;

    /// The shift of the matrix to solve with. For a single stage it must be C itself.
    double shift;

    /// Whether an estimate will judge the step, which may then shrink. The coefficients of a single stage may lag at its guess.
    bool is_judged = false;
  };

  /// Solves stage equations, and decides when the Jacobian is worth setting up anew.
  class ImplicitSolver
  {
  public:
    ImplicitSolver(const ScaledSystem &system,
                   const Safeguards   &safeguards,
                   JacobianState      &jacobian);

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

    /// Someone else has set up the system's Jacobian, so the next solve must restore its own.
    void
    forget_jacobian()
    {
      is_set_up = false;
    }

  private:
    enum class Outcome
    {
      converged,
      failed,
      slow,     ///< Several stages have come near their solution, and a Jacobian from there may do.
      too_stiff ///< The corrections are small only because the Jacobian is far too large.
    };

    Stages
    residuals(const StageEquations &equations, const Stages &y) const;

    void
    setup_jacobian(double shift, double t, const BlockVector &y, bool exact);

    /// Sets up the Jacobian if the shift is new, or if the old one no longer pays.
    void
    prepare(const StageEquations &equations);

    bool
    setup_would_pay() const;

    /// The size of the residual over that of the change which the correction truly makes in it.
    double
    shortfall(const StageEquations &equations,
              const Stages         &y,
              const Stages         &correction,
              double                goal) const;

    /// The largest factor by which the Jacobian in use exceeds that of a stage, as far as is known.
    double
    softening(const StageEquations &equations, const Stages &y) const;

    /// Unless it converges, y is the best iterate.
    Outcome
    iterate(const StageEquations &equations, Stages &y, double tolerance);

    const ScaledSystem &system;
    const Safeguards   &safeguards;
    JacobianState      &jacobian;

    /// False until the system has seen `jacobian`, which may come from a checkpoint.
    bool is_set_up         = false;
    bool latest_was_finite = true;
    bool is_lagging        = false;
  };
} // namespace lbrfd
