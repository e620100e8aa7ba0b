#pragma once

#include <lbrfd/output/report/convergence.h>
#include <lbrfd/output/report/files.h>

#include <string>
#include <vector>

namespace lbrfd
{
  /**
   * The results of a set of runs, with the orders of convergence along Mesh/Cells,
   * Mesh/Refinements or Time/Steps, between runs that agree in all other varied keys.
   *
   * If the mesh and the steps advance together, orders refer to the mesh size. If they vary
   * independently, each run has orders in space and orders in time.
   */
  class Study
  {
  public:
    Study(std::string title, Settings settings, std::vector<StudyRun> runs);

    /// For the terminal: errors and orders, or else final values, then the failures.
    std::string
    table() const;

    /**
     * summary.json, study.csv, study.tex, report.html and its figures as SVG.
     *
     * In summary.json each run's summary gains "varied", "orders" and "expected_orders" (keyed as
     * "errors" is, null where there is none), and "low_orders" with the likely cause of each. If
     * there are orders in both space and time, those in time are under "time_orders",
     * "expected_time_orders" and "low_time_orders". With several fields, each of these has the same
     * for each field under "fields".
     */
    Files
    files(const std::string &version) const;

    /// That summary.json alone.
    std::string
    as_json(const std::string &version) const;

  private:
    std::string
    as_csv() const;

    std::string
    as_latex() const;

    Files
    as_html() const;

    /// A sentence for each run that did not finish.
    std::vector<std::string>
    failures() const;

    /// The runs as they concern one field, or the first and the whole if the name is empty.
    struct Part
    {
      std::string                field;
      std::vector<StudyRun>      runs;
      std::vector<report::Sweep> sweeps;
    };

    /// Calls `visit(title, view, prefix)` for each table, with what starts the
    /// names of its figures.
    template <typename Visit>
    void
    for_each_view(const Visit &visit) const;

    std::string           title;
    Settings              settings;
    std::vector<StudyRun> runs;

    /// The whole, and then each field if there are several.
    std::vector<Part> parts;
  };
} // namespace lbrfd
