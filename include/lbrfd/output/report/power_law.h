#pragma once

#include <lbrfd/output/report/chart.h>

#include <cmath>
#include <optional>

namespace lbrfd::report
{
  /// y = at_start (x / from)^exponent
  struct PowerLaw
  {
    double from, at_start, exponent;

    double
    operator()(const double x) const
    {
      return at_start * std::pow(x / from, exponent);
    }
  };

  /**
   * The straight line that is nearest to the points from `least_x` on, which ascend in x, on
   * logarithmic axes. Equal stretches of log x count alike, however many points they have. Nothing
   * for fewer than three points with positive coordinates.
   */
  std::optional<PowerLaw>
  fit_power_law(const std::vector<Point> &points, double least_x);

  /// Whether the points from its start on rise, and do so along the law.
  bool
  is_growth_law(const PowerLaw &law, const std::vector<Point> &points);
} // namespace lbrfd::report
