#pragma once

#include <lbrfd/driver/checked_case.h>
#include <lbrfd/time/scaled_system.h>

namespace lbrfd
{
  /// The assembled equations and their solver, which the runs of a study may share.
  struct Operators
  {
    explicit Operators(const CheckedCase &checked);

    const std::unique_ptr<const Equations> equations;
    const std::unique_ptr<Solver>          solver;
  };

  /// All that an integrator needs of a case on one mesh.
  struct Problem
  {
    /// Throws InputError if a field in equilibrium has no solution at the start.
    Problem(const CheckedCase &checked, std::shared_ptr<const Operators> operators);

    /// These refer to the problem, which must outlive them.
    OdeSystem
    ode_system() const;
    FieldStructure
    field_structure() const;

    const std::shared_ptr<const Operators> operators;
    const Equations                       &equations;
    Solver                                &solver;
    const BlockVector                      initial_value;
  };
} // namespace lbrfd
