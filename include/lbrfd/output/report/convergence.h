#pragma once

#include <lbrfd/output/report/files.h>
#include <lbrfd/output/report/summary.h>

#include <nlohmann/json.hpp>

#include <array>
#include <limits>
#include <string>
#include <vector>

namespace lbrfd
{
  /// One run of a study.
  struct StudyRun
  {
    /// The keys that hold a list, with this run's values. All runs have the same keys.
    Settings varied;

    /// The content of its summary.json. A failed run needs only "status" and "message".
    nlohmann::ordered_json summary;

    /// The sizes h and tau. Only their ratios between runs enter an order.
    double mesh_size = 0, step_size = 0;

    /// A run without time has a scheme of the order 0.
    unsigned int degree = 0, scheme_order = 0;

    /// "coupled", "radau" or "exact".
    std::string startup;

    bool is_plate = false;
  };

  namespace report
  {
    /// What is refined from one run to the next.
    enum class Direction
    {
      none,
      space,
      time,
      both
    };

    /// The likely reason for an order well below the expected one.
    enum class Cause
    {
      none,
      round_off,
      too_coarse,
      time_error,
      space_error,
      radau_startup,
      rough_solution
    };

    std::string
    explanation(Cause cause);

    /// An error and its order. NaN stands for what is unknown.
    struct Measurement
    {
      double error    = std::numeric_limits<double>::quiet_NaN();
      double order    = std::numeric_limits<double>::quiet_NaN();
      double expected = std::numeric_limits<double>::quiet_NaN();
      Cause  cause    = Cause::none;
    };

    /// A run within a series.
    struct Level
    {
      /// The index of the run.
      std::size_t run;

      /// The step size in a series in time, else the mesh size.
      double size;

      /// In the order of error_norms.
      std::array<Measurement, error_norms.size()> norms;
    };

    /// Runs that differ only in what is refined: from coarse to fine, then the unfinished ones.
    struct Series
    {
      /// The varied keys that these runs share.
      Settings           shared;
      std::vector<Level> levels;
    };

    /// All runs of a study, grouped into series along one direction.
    struct Sweep
    {
      Direction direction;

      /// The keys that change within a series.
      std::vector<std::string> keys;
      std::vector<Series>      series;
    };

    /**
     * Two sweeps, in space and then in time, if the mesh and the steps vary independently.
     * Otherwise one. If nothing is refined, its direction is none and it has a single series, in
     * the order of the runs.
     */
    std::vector<Sweep>
    find_sweeps(const std::vector<StudyRun> &runs);
  } // namespace report
} // namespace lbrfd
