#pragma once

#include <lbrfd/output/report/convergence.h>
#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/table.h>

#include <functional>
#include <string>
#include <vector>

namespace lbrfd::report
{
  /// Such as "Degree = 2, Scheme = bdf2". A key keeps its section only where that is needed.
  std::string
  describe(const Settings &settings);

  /// The table and figures of one sweep: its errors, or the final values if it has none. The runs
  /// and the sweep must outlive the view.
  class SweepView
  {
  public:
    SweepView(const std::vector<StudyRun> &runs, const Sweep &sweep);

    std::string
    title() const;

    Table
    table() const;

    /// What the letters beside the orders mean.
    std::vector<std::string>
    notes() const;

    /// Pairs of a file stem and an SVG document.
    Files
    figures() const;

  private:
    void
    add_series(Table &table, const Series &series) const;

    /// A curve for each series; empty if there is nothing to plot against.
    LinePlot
    plot(const std::string                          &title,
         const std::string                          &y_label,
         const std::function<double(const Level &)> &value) const;

    /// As plot(), against a key that is not refined, such as the degree.
    void
    add_parameter_curves(LinePlot &plot, const std::function<double(const Level &)> &value) const;

    const std::vector<StudyRun> &runs;
    const Sweep                 &sweep;

    /// The indices of the norms that some run has measured.
    std::vector<std::size_t> norms;

    /// The names of the final values to show in their place.
    std::vector<std::string> quantities;

    /// In the order of their letters.
    std::vector<Cause> causes;
  };
} // namespace lbrfd::report
