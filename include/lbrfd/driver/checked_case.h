#pragma once

#include <lbrfd/driver/domain.h>

namespace lbrfd
{
  /// A case on one of its meshes, before any assembly.
  struct CaseOnMesh
  {
    /// Throws InputError.
    CaseOnMesh(Case input, Domain domain);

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

    const Case                               input;
    const Domain                             domain;
    const std::shared_ptr<const ModelOnMesh> setting;
    const SolverChoice                       plan;
    const Probes                             probes;
  };

  /// A case on its first mesh, with all the checks that need no assembly behind it.
  struct CheckedCase : CaseOnMesh
  {
    /// Throws InputError.
    CheckedCase(Case input, Domain domain);

    /// A field in equilibrium has only its first guess here.
    const BlockVector projected_initial_value;

    const std::vector<std::string> warnings;
  };
} // namespace lbrfd
