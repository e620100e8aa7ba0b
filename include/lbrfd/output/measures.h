#pragma once

#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /// The columns for one entry of Output/Regions have its name before these.
  constexpr std::array<const char *, 4> suffixes_of_regions = {
    "_count", "_mean_size", "_min_size", "_max_size"};

  /**
   * l2_norm, mass, energy, min, max and probes of the first field, and all but energy under
   * "fields". A plate with probes has a list for each of its moments too. Then come length_scale,
   * which is null for a constant, and the user's "integrals". "measures" has the user's other columns of the history, and "regions" the list of the sizes of each kind.
   */
  Json
  measure(const RunContext &context, const State &state);

  /// The same as "final" of the summary has them.
  Json
  final_measures(const RunContext &context, const State &state);

} // namespace lbrfd
