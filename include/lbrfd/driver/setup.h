#pragma once

#include <lbrfd/driver/domain.h>

namespace lbrfd
{
  /// The input of a run on one of its meshes, before any assembly.
  struct Setup
  {
    /// Throws InputError.
    Setup(RunInput input, Domain domain);

    const FunctionSpace &
    space() const
    {
      return *domain.discretization->space;
    }

    double
    n_unknowns() const;

    /// A few lines on the equations, on their size and on how they will be solved.
    std::string
    describe() const;

    const RunInput                            input;
    const Domain                              domain;
    const std::shared_ptr<const SystemOnMesh> setting;
    const SolverChoice                        plan;
    const Probes                              probes;
  };

  /// The same on its first mesh, with all the checks that need no assembly behind it.
  struct FirstSetup : Setup
  {
    /// Throws InputError.
    FirstSetup(RunInput input, Domain domain);

    /// A field in equilibrium has only its first guess here.
    const BlockVector projected_initial_value;

    const std::vector<std::string> warnings;
  };
} // namespace lbrfd
