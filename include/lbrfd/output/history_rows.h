#pragma once

#include <lbrfd/output/error_record.h>
#include <lbrfd/output/space_error.h>

namespace lbrfd
{
  /// The columns that the rows of such a run will have, but for the user's own.
  std::vector<std::string>
  history_columns(const Model  &model,
                  const System &system,
                  const Scheme &scheme,
                  std::size_t   n_probes);

  /// Measures a state for the history.
  class HistoryRows
  {
  public:
    /// The estimates must outlive this.
    HistoryRows(const RunContext &context, const Json &saved, const SpaceError &space_error);

    /// Where a state comes from, and what for.
    enum class Kind
    {
      interpolated,
      step,
      recorded_between_steps,
      recorded_step ///< counts among the run's largest errors
    };

    /// The columns in their order. Throws RunError if the solution is not finite.
    Json
    operator()(const Integrator &integrator, const State &state, Kind kind);

    ErrorRecord       errors;
    const SpaceError &space_error;

  private:
    const RunContext context;
  };
} // namespace lbrfd
