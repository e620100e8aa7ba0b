#pragma once

#include <lbrfd/solvers/solver.h>

namespace lbrfd
{
  /// shift M - dR/dy, with a solver that is set up for it, but may leave out the last digits.
  struct ShiftedSystem
  {
    const Equations                &equations;
    const Equations::Linearization &linearization;
    const Solver                   &solver;
    double                          shift;

    /// Improves a solution x to this relative error, unless round-off ends that. Returns the
    /// relative size of the last correction.
    double
    refine(BlockVector                                      &x,
           const BlockVector                                &b,
           double                                            accuracy,
           const std::function<double(const BlockVector &)> &norm) const;
  };
} // namespace lbrfd
