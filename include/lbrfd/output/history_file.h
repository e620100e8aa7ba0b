#pragma once

#include <lbrfd/output/history_rows.h>

namespace lbrfd
{
  /// Writes or keeps the rows of history.csv, and puts the same measures of the last state into the summary.
  class HistoryFile : public Observer
  {
  public:
    /// The rows must outlive this, and their estimates see each step before it.
    HistoryFile(const RunContext &context, const Json &saved, Warn warn, HistoryRows &rows);

    void
    observe(const Progress &progress) override;

    void
    leave_mesh() override;

    void
    keep_last_state(const Progress &progress) override;

    void
    save(Json &saved) override;

    void
    close() override;

    void
    preview(const Integrator &integrator, RunRecord &record) override;

    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

  private:
    /// `at_step` tells a value that the scheme computed from an interpolated one.
    void
    add_row(const Integrator &integrator, const State &state, bool at_step);

    void
    append(const Json &row);

    void
    watch_energy(double time, double new_energy);

    const RunContext context;
    const Warn       warn;
    HistoryRows     &rows;

    std::unique_ptr<File> file;
    std::size_t           size         = 0;
    bool                  step_has_row = true;

    /// A file that an earlier release has begun keeps its columns.
    bool has_mesh_columns = true, has_length_scale = true;

    /// The latest energy of a gradient flow and its largest size, or null.
    Json energy, largest_energy;
  };
} // namespace lbrfd
