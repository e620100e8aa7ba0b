#pragma once

#include <lbrfd/driver/setup.h>
#include <lbrfd/equations/checks/balance.h>
#include <lbrfd/time/scaled_system.h>

namespace lbrfd
{
  /// The assembled equations on one mesh and their solver, which the runs of a study may share.
  struct Operators
  {
    explicit Operators(const Setup &on_mesh);

    Operators(std::unique_ptr<const Equations> equations, const SolverChoice &choice);

    /// These refer to the operators, which must outlive them.
    OdeSystem
    ode_system() const;

    /// The State::lagged of that system.
    mutable const BlockVector *lagged = nullptr;
    FieldStructure
    field_structure() const;

    const std::unique_ptr<const Equations> equations;
    const std::unique_ptr<Solver>          solver;
  };

  /// All that an integrator needs of a case on its first mesh.
  struct InitialState
  {
    /// Throws InputError if a field in equilibrium has no solution at the start, or nothing holds a
    /// steady plate.
    InitialState(const FirstSetup &checked, std::shared_ptr<const Operators> operators);

    const std::shared_ptr<const Operators> operators;
    const BlockVector                      initial_value;
    const Balance::Sizes                   sizes_of_data;
  };
} // namespace lbrfd
