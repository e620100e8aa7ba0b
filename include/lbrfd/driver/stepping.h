#pragma once

#include <lbrfd/driver/trajectory.h>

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
    Stepping(ParameterFile parameters, Hooks hooks, const Ranks &ranks);

    /// It stops earlier if Stop when comes to hold. Throws InputError for a time that has passed, and RunError.
    void
    advance(double time);

    /// These act from now on. They throw InputError, and then change nothing.
    void
    assign(const std::string &field, const std::string &expression);

    void
    set(const std::string &assignment);

    std::vector<double>
    at(const std::string &field, const std::vector<Coordinates> &points);

    /// The summary of the run so far.
    Json
    summary();

    const std::vector<Json> &
    history() const;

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

    /// Steps until a time lies within the latest step. False if the search gives the attempt up before.
    bool
    go_to(double time);

    /// Takes the present attempt to `now`, with the changes on the way.
    bool
    needs_another_attempt();

    /// Repeats attempts until one has got to `now` with the accuracy.
    void
    catch_up();

    void
    make(const Change &change);

    unsigned int
    number_of(const std::string &field) const;

    BlockVector
    solution();

    /// Those of the start, and those that hold now.
    ParameterFile parameters, latest_parameters;
    Hooks         hooks;
    const Ranks   ranks;

    std::optional<RunInput>   input;
    std::optional<Search>     search;
    std::optional<Trajectory> trajectory;

    std::vector<Change> changes;
    std::size_t         n_made = 0;
    double              now    = 0;
  };
} // namespace lbrfd
