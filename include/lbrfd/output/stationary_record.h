#pragma once

#include <lbrfd/output/resolution_watch.h>

namespace lbrfd
{
  /// A steady state or a mode.
  struct Stationary
  {
    BlockVector y;
    std::string caption;

    /// What stands for its time in solution.pvd.
    double label = 0;

    /// The largest norm of a field from which it has come.
    double size_at_start = 0;
  };

  /// Estimates the error of some results on one mesh, of which the worst counts,
  /// and then writes them.
  class StationaryRecord
  {
  public:
    /// Those of modes need equations without boundary data.
    StationaryRecord(const RunContext &context, std::vector<Stationary> results);

    /// The relative error in space, and the squares of its parts on this rank's cells.
    double error = 0;
    Array  squares;

    /// Adds the measures of a steady state, and its errors.
    void
    measure(Json &summary) const;

    /// Writes the snapshots, and adds the pictures and the estimate.
    void
    conclude(Json &summary, RunRecord &record, const Warn &warn) const;

  private:
    const RunContext              context;
    const std::vector<Stationary> results;
    ResolutionWatch               resolution;
  };
} // namespace lbrfd
