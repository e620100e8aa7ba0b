#pragma once

#include <lbrfd/driver/trajectory.h>
#include <lbrfd/model/opaque_field.h>
#include <lbrfd/output/kept_results.h>

namespace lbrfd
{
  /**
   * A transient run in memory, which goes as far as it is asked to. If the accuracy or a later end calls for
   * another attempt, that starts at t = 0 and makes all changes again. This is a Simulation without its dimension.
   */
  class Stepping
  {
  public:
    /// Throws InputError.
    Stepping(ParameterFile   parameters,
             Hooks           hooks,
             const Ranks    &ranks,
             const Listener *listener = nullptr);

    /// It stops earlier if Stop when comes to hold. Throws InputError for a time that has passed. After a RunError or Interrupted it is at the last time that it has reached.
    void
    advance(double time);

    /// These act from now on. They throw InputError, and then change nothing.
    void
    assign(const std::string &field, const std::string &expression);

    /// The function gets the coordinates, and then the values of these fields. Each further attempt calls it again.
    void
    assign(const std::string              &field,
           BatchFunction                   function,
           const std::vector<std::string> &fields_read);

    void
    set(const std::vector<std::string> &assignments);

    std::vector<double>
    at(const std::string &field, const std::vector<Coordinates> &points);

    /// The summary of the run so far.
    Json
    summary();

    /// Those of Output/Snapshots so far, and that of the present.
    std::vector<Snapshot>
    snapshots();

    /// The rows of the history so far.
    std::vector<Json>
    history();

    const std::vector<std::string> &
    warnings();

    /// That of the start, with the numerics that lbrfd has chosen.
    const RunInput &
    run_input();

    /// Shows the present solution to an observer.
    void
    show(const decltype(Hooks::observe) &observer);

    double
    time() const
    {
      return now;
    }

  private:
    /// Starts the search anew, for the present parameters.
    void
    plan();

    void
    begin_attempt();

    /// Gives the history a row at that time, at which the check then compares the solutions.
    void
    ask_for(double time);

    /// Steps until a time lies within the latest step. False if the search gives the attempt up before.
    bool
    go_to(double time, Log &log);

    /// Takes the present attempt to `now`, with the changes on the way.
    bool
    needs_another_attempt();

    /// Repeats attempts until one has got to `now` with the accuracy.
    void
    catch_up();

    /// The trajectory at `now`. After an exception that may take another attempt.
    Trajectory &
    current();

    /// The same for a look at the solution. A new value must then be accurate at once, and not only after some steps.
    Trajectory &
    shown();

    /// The context of the present state, for observers that write nothing.
    RunContext
    context(KeptResults *results);

    void
    assign(const std::string &field, FieldPointer value);

    void
    make(const Change &change);

    unsigned int
    number_of(const std::string &field) const;

    BlockVector
    solution();

    /// Those of the start, and those that hold now.
    ParameterFile         parameters, latest_parameters;
    Hooks                 hooks;
    const Ranks           ranks;
    const Listener *const listener;
    KeptResults           kept;

    std::optional<RunInput>   input;
    std::optional<Search>     search;
    std::optional<Trajectory> trajectory;

    std::vector<Change> changes;
    std::size_t         n_made = 0;
    double              now    = 0;

    /// Whether the trajectory has all its parts, and whether it is known to serve for `now`.
    bool is_whole = false, has_caught_up = false;

    /// Whether the solution has been looked at since a field got a new value at this time.
    bool is_change_shown = false;
  };
} // namespace lbrfd
