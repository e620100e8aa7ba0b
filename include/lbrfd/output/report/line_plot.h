#pragma once

#include <lbrfd/output/report/chart.h>

#include <string>
#include <vector>

namespace lbrfd::report
{
  struct Curve
  {
    enum class Style
    {
      line,
      /// A closed curve, shaded wherever its winding number is not zero.
      region,
      /// A dashed grey line that helps to read the others.
      guide
    };

    /// The entry in the legend, if not empty.
    std::string label;

    /// The line is broken at points that the axes cannot show.
    std::vector<Point> points;

    Style style = Style::line;

    /// If positive, the slope that the curve should have in a log-log plot. A triangle shows it.
    double expected_slope = 0;
  };

  /// Curves on linear or logarithmic axes, with the legend below them.
  struct LinePlot
  {
    LinePlot(std::string title, std::string x_label, std::string y_label);

    std::string        title, x_label, y_label;
    std::vector<Curve> curves;
    Scale              x_scale = Scale::linear, y_scale = Scale::linear;

    /// The part of the plane to show. An empty range follows the data.
    Range x_window, y_window;

    /// Makes a unit as long in x as in y, by widening one of the ranges.
    bool equal_units = false;

    /// Whether any point can be drawn.
    bool
    has_data() const;

    /// Chooses a logarithmic y axis if all values are positive and span more than so many decades.
    void
    use_logarithm_beyond(double n_decades);

    /// The size of the document does not grow with the number of points in a history.
    std::string
    as_svg() const;
  };
} // namespace lbrfd::report
