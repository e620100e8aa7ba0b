#pragma once

#include <lbrfd/output/observer.h>

/// @file The functions that the output shows beside the fields.
namespace lbrfd
{
  /// The L2 projection of a function of the solution. Throws RunError if it is not finite, or leaves a table.
  Vector
  project_measured(const Measured &measured, const Equations &equations, const State &state);

  /// Functions in the space by their names, in the order in which they are shown.
  using ShownFunctions = std::vector<std::pair<std::string, Vector>>;

  /// The fields, and then those of Output/Fields.
  ShownFunctions
  pictured_functions(const RunContext &context, const State &state);

  /// Those, and then v or the moments.
  ShownFunctions
  profiled_functions(const RunContext &context, const State &state);

  /// Adds the chemical potentials of the fields that evolve, unless their names are taken.
  void
  add_chemical_potentials(ShownFunctions  &functions,
                          const Equations &equations,
                          const State     &state);
} // namespace lbrfd
