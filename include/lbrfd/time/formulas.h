#pragma once

#include <lbrfd/scheme/scheme.h>
#include <lbrfd/time/implicit_solver.h>

namespace lbrfd
{
  /// The implicit formulas that give the values after a history. Each returns nothing if it fails.
  class Formulas
  {
  public:
    Formulas(const OdeSystem &system, Scheme scheme, JacobianState &jacobian);

    /// sum_j D_nj y_(m-n+j) = tau g(t_m, y_m)
    std::optional<Stages>
    march(const History &history, double tolerance);

    /// sum_j D_mj y_j = tau g(t_m, y_m) for m = 1, ..., n at once.
    std::optional<Stages>
    coupled(const History &history, double tolerance);

    /// Steps of three-stage Radau IIA. One that fails is halved, up to `max_halvings` times.
    std::optional<Stages>
    radau(const History &history,
          unsigned int   n_steps,
          double         tolerance,
          unsigned int   max_halvings);

    /// n values of the exact solution.
    Stages
    exact(const History &history) const;

    /// Why the latest formula failed.
    std::string
    failure() const;

  private:
    /// D_nn / tau. All formulas solve with this shift, and so share one factorisation.
    double
    shift(double step_size) const;

    bool
    radau_step(
      BlockVector &y, double t, double step_size, double tolerance, unsigned int max_halvings);

    const OdeSystem &system;
    Scheme           scheme;
    ImplicitSolver   solver;
  };
} // namespace lbrfd
