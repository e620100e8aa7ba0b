#pragma once

#include <lbrfd/output/history_rows.h>

namespace lbrfd
{
  /// Shows each step of a run to its observers, and keeps the run's warnings.
  class Recorder
  {
  public:
    /// Starts afresh if `saved` is null. Otherwise drops all that was recorded after that save().
    Recorder(const RunContext &context, const Json &saved);
    Recorder(const Recorder &) = delete;

    /// Records all that is due up to the integrator's time. If the condition to stop has come to
    /// hold, it first ends the integrator at that moment.
    void
    observe(Integrator &integrator);

    /// For a resumed run that had stopped. Ends it there again if the condition still holds, and
    /// else records the rest of the step.
    void
    resume(Integrator &integrator);

    /// The run goes on from an earlier time than that which was observed last.
    void
    go_back_to(double time);

    /// These call the observers' functions of the same names.
    void
    leave_mesh();
    void
    keep_last_state(const Integrator &integrator);
    Json
    save();
    void
    close();
    void
    preview(const Integrator &integrator, RunRecord &record);
    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record);

    const Warn                        warn;
    const std::shared_ptr<SpaceError> space_error;

    /// Those that arose during the run.
    std::vector<std::string> warnings;

  private:
    const std::optional<Condition>        &stop_condition;
    Referee *const                         referee;
    KeptResults *const                     kept;
    HistoryRows                            rows;
    std::optional<double>                  stop_time;
    std::set<std::string>                  topics;
    double                                 observed_until = -1;
    std::vector<std::shared_ptr<Observer>> observers;
  };
} // namespace lbrfd
