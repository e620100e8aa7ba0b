#pragma once

#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /// Shows each step of a run to its observers, and keeps the run's warnings.
  class Recorder
  {
  public:
    /// Starts afresh if `saved` is null. Otherwise drops all that was recorded after that save().
    Recorder(const RunContext &context, const Json &saved);
    Recorder(const Recorder &) = delete;

    /// It sees each step after the others.
    void
    add(std::shared_ptr<Observer> observer);

    /// Records all that is due up to the integrator's time.
    void
    observe(const Integrator &integrator);

    /// These call the observers' functions of the same names.
    void
    keep_last_state(const Integrator &integrator);
    Json
    save();
    void
    close();
    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record);

    const Warn warn;

    /// Those that arose during the run.
    std::vector<std::string> warnings;

  private:
    std::set<std::string>                  topics;
    double                                 observed_until = -1;
    std::vector<std::shared_ptr<Observer>> observers;
  };
} // namespace lbrfd
