#pragma once

#include <lbrfd/output/error_record.h>

namespace lbrfd
{
  /// Writes history.csv, and the same measures of the last state into the summary.
  class HistoryFile : public Observer
  {
  public:
    HistoryFile(const RunContext &context, const Json &saved, Warn warn);

    void
    observe(const Progress &progress) override;

    void
    keep_last_state(const Progress &progress) override;

    void
    save(Json &saved) override;

    void
    close() override;

    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

  private:
    /// l2_norm, mass, energy, min, max and probes of the first field, and all but energy under "fields".
    Json
    measure(const State &state) const;

    /// `at_step` tells a value that the scheme computed from an interpolated one.
    void
    add_row(const Integrator &integrator, const State &state, bool at_step);

    void
    append(const Json &row);

    void
    watch_energy(double time, double new_energy);

    const RunContext      context;
    const Warn            warn;
    ErrorRecord           errors;
    std::unique_ptr<File> file;
    std::size_t           size         = 0;
    bool                  step_has_row = true;

    /// The latest energy of a gradient flow and its largest size, or null.
    Json energy, largest_energy;
  };
} // namespace lbrfd
