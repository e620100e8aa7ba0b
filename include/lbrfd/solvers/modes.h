#pragma once

#include <lbrfd/solvers/solver.h>

namespace lbrfd
{
  /// A perturbation that decays as exp(-rate t). If it also oscillates, its shape
  /// is one phase of that.
  struct Mode
  {
    double      rate = 0, angular_frequency = 0;
    BlockVector shape;
  };

  /// The modes of the equations, linearised at a state, that have the least rates: ascending, and
  /// each as often as it occurs.
  std::vector<Mode>
  least_modes(const Equations &equations,
              Solver          &solver,
              const State     &state,
              unsigned int     n_wanted);
} // namespace lbrfd
