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
  };

  /// Solves R(t, y) = 0 by a damped Newton method, from y. False if it finds no solution. Throws
  /// SingularMatrix.
  bool
  solve_by_newton(BlockVector          &y,
                  double                t,
                  const Equations      &equations,
                  Solver               &solver,
                  const NewtonSettings &settings);
} // namespace lbrfd
