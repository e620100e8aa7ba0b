#pragma once

#include <lbrfd/solvers/solver.h>

namespace lbrfd
{
  struct NewtonSettings
  {
    /// That of the solver. A small one keeps what the equations conserve, and costs little
    /// convergence.
    double shift = 0;

    /// A relative correction below this that no longer shrinks is round-off.
    double stalled_correction = 1e-8;

    /// It gives up at a relative correction above this.
    double reach = HUGE_VAL;

    /// A slower drift is round-off.
    double least_drift = 0;

    /// Whether the start may decide the mean of a field, so that an error of a solve would stay in it.
    bool may_have_neutral_means = false;
  };

  struct NewtonResult
  {
    bool has_settled = false;

    /// Whether it gave up at a correction beyond the reach.
    bool is_out_of_reach = false;

    /// If it settled with small corrections that all point one way, the share of y by which they
    /// move it in a unit of time. That is a mode which is slower than the shift.
    double drift = 0;
  };

  /// Solves R(t, y) = 0 by a damped Newton method, from y. Throws SingularMatrix.
  NewtonResult
  solve_by_newton(BlockVector          &y,
                  double                t,
                  const Equations      &equations,
                  Solver               &solver,
                  const NewtonSettings &settings);
} // namespace lbrfd
