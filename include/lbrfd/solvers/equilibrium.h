#pragma once

#include <lbrfd/solvers/solver.h>

namespace lbrfd
{
  /**
   * Solves for the algebraic fields of y, from the values that they have, by a damped
   * Newton method. The solver must leave the other fields as they are. Throws RunError if
   * it finds no solution.
   */
  void
  solve_equilibrium(BlockVector &y, double t, const Equations &equations, Solver &solver);
} // namespace lbrfd
