#pragma once

#include <lbrfd/driver/accuracy/search.h>
#include <lbrfd/driver/accuracy/transient_check.h>
#include <lbrfd/driver/adaptation.h>

namespace lbrfd
{
  /**
   * One attempt at a transient problem, which its client takes step by step. It adapts the mesh, checks
   * the results and records them. The command line, a study, the search and a Simulation all run on this.
   */
  class Trajectory
  {
  public:
    /// The search is null if the user has chosen all numerics.
    Trajectory(RunInput input, const Search *search);

    Trajectory(const Trajectory &) = delete;

    /// What a checkpoint has kept.
    struct Resumption
    {
      std::shared_ptr<const Setup> on_mesh;
      IntegratorState              state;
      Json                         parts;
      Stored                       check;
    };

    /// Where the records go. Each may be null.
    struct Destination
    {
      OutputDirectory *directory;
      Log             *log;
      KeptResults     *kept;
    };

    /// Lets go of the first mesh and the problem if it moves on from them.
    void
    start(std::shared_ptr<const Setup>        first,
          std::shared_ptr<const InitialState> problem,
          std::optional<Resumption>           resumption,
          const Destination                  &destination);

    /// Takes one step, after the seeds that are due. Throws RunError if it cannot, and Interrupted on request, which leaves the state before it.
    void
    advance();

    /// Records all that is due by now.
    void
    observe();

    /// Goes on from a time within the latest step.
    void
    apply(const Change &change);

    /// Whether the rest of it would tell the search nothing more.
    bool
    is_hopeless() const;

    /// "  attempt 2, error 4e-04", for a line of progress. Nothing without a check.
    std::string
    describe_check() const;

    /// What to tell the search after a RunError, if numerics that are too coarse may be the cause.
    std::optional<Findings>
    findings_of_failure() const;

    /// Adds the results so far to a summary and to a report.
    void
    conclude(Json &summary, RunRecord &record);

    Integrator &
    integrator()
    {
      return evolution.value().integrator.value();
    }

    /// The rows may get further times while it runs.
    RunInput input;

    /// These are empty until start() has made them.
    std::optional<Evolution>      evolution;
    std::optional<TransientCheck> check;
    std::optional<Recorder>       recorder;
    std::optional<Adaptation>     adaptation;

    bool step_has_failed = false;

    /// How many of the model's seeds have appeared.
    std::size_t n_seeds_sown = 0;

  private:
    /// Those whose time has come.
    void
    sow_seeds();

    const Search *const search;
  };
} // namespace lbrfd
