#pragma once

#include <lbrfd/scheme/scheme.h>
#include <lbrfd/time/implicit_solver.h>

namespace lbrfd
{
  /// The implicit formulas that give the values after a history. Each returns nothing if it fails.
  class Formulas
  {
  public:
    Formulas(const ScaledSystem &system,
             const Safeguards   &safeguards,
             Scheme              scheme,
             JacobianState      &jacobian);

    /// It may change between two steps.
    Scheme scheme;

    /// sum_j D_nj y_(m-n+j) = tau g(t_m, y_m)
    std::optional<Stages>
    march(const History &history, double tolerance, bool is_judged = false);

    /// sum_j D_mj y_j = tau g(t_m, y_m) for m = 1, ..., n at once. It tries harder
    /// if the step must stay.
    std::optional<Stages>
    coupled(const History &history, double tolerance, bool must_keep_step);

    /// Steps of three-stage Radau IIA. One that fails is halved, up to `max_halvings` times.
    std::optional<Stages>
    radau(const History &history,
          unsigned int   n_steps,
          double         tolerance,
          unsigned int   max_halvings);

    /// The history after some steps of the linearly implicit Euler method, each at the price of one
    /// solve. That is too rough to keep, but shows how smooth the solution is.
    std::optional<History>
    sketch(History history, unsigned int n_steps);

    /// n values of the exact solution.
    Stages
    exact(const History &history) const;

    /// Why the latest formula failed, in the terms of the numerical method.
    std::string
    failure() const;

    /// The same in the terms of the equations, if they know.
    std::optional<std::string>
    cause(const History &history) const;

    /// Whether the latest formula had a solution, but the safeguards objected to it.
    bool
    met_objection() const
    {
      return objection.has_value();
    }

    /// Keeps for cause() the direction of a history that is about to be resampled or cut.
    void
    remember_last_step(const History &history);

    void
    forget_jacobian()
    {
      solver.forget_jacobian();
    }

  private:
    /// D_nn / tau. All formulas solve with this shift, and so share one factorisation.
    double
    shift(double step_size) const;

    /// The solution of the equations, unless the safeguards object.
    std::optional<Stages>
    solve(const StageEquations &equations, const Stages &guess, double tolerance);

    bool
    radau_step(BlockVector &y, double t, double step_size, double tolerance);

    std::optional<Stages>
    euler(const BlockVector &y, double t, double step_size, double tolerance);

    /// The same, but only where its equations surely have one solution.
    bool
    euler_step(BlockVector &y, double t, double step_size, double tolerance);

    /// Two half steps, each halved again if it fails.
    bool
    halved_steps(
      BlockVector &y, double t, double step_size, double tolerance, unsigned int max_halvings);

    const ScaledSystem &system;
    const Safeguards   &safeguards;
    ImplicitSolver      solver;

    std::optional<std::string> objection;

    /// The ends of the last step taken, where the history does not have them.
    History furthest;

    /// Within the step that is being halved.
    unsigned int n_euler_steps   = 0;
    unsigned int n_failed_halves = 0;
  };
} // namespace lbrfd
