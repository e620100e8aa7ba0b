#pragma once

#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /**
   * l2_norm, mass, energy, min, max and probes of the first field, and all but energy under
   * "fields". A plate with probes has a list for each of its moments too. Then come length_scale,
   * which is null for a constant, and the user's "integrals".
   */
  Json
  measure(const RunContext &context, const State &state);

  /// The same as "final" of the summary has them.
  Json
  final_measures(const RunContext &context, const State &state);

  /// What a snapshot shows beside the fields.
  NamedFunctions
  derived_functions(const Equations &equations, const State &state);
} // namespace lbrfd
