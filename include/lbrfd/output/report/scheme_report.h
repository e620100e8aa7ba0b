#pragma once

#include <lbrfd/output/report/files.h>
#include <lbrfd/scheme/scheme.h>

#include <string>

namespace lbrfd
{
  /// Coefficients, order and stability figures, for the terminal. Any pair will do, stable or not.
  std::string
  scheme_as_text(const Scheme &scheme);

  /// The same figures. Those that need a multiplier are null if there is none.
  std::string
  scheme_as_json(const Scheme &scheme);

  /// For each order, the different formulas with up to 13 steps that have a stable sector, the
  /// widest first.
  std::string
  scheme_ranking();

  /// The same list, as {"schemes": [...]}.
  std::string
  scheme_ranking_as_json();

  /// stability_region.svg and stability_sector.svg, each with the BDF formula of the same order,
  /// and root_locus.svg.
  Files
  scheme_figures(const Scheme &scheme);
} // namespace lbrfd
