#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/model/text/measures_from_text.h>
#include <lbrfd/output/log.h>
#include <lbrfd/output/report/run_report.h>
#include <lbrfd/space/norms.h>
#include <lbrfd/space/probes.h>
#include <lbrfd/time/integrator.h>

namespace lbrfd
{
  using Json = nlohmann::ordered_json;

  struct OutputSettings
  {
    unsigned long diagnostics_every = 1;

    /// Sorted.
    std::vector<double> times, snapshot_times;

    std::vector<Coordinates>                probes;
    std::vector<std::array<Coordinates, 2>> lines;
    std::vector<Measured>                   integrands, derived, regions;
    std::vector<Crossing>                   crossings;
    std::optional<Condition>                stop_condition;

    MaximumNorm maximum_norm = MaximumNorm::true_maximum;

    /// Empty for a checkpoint by the clock.
    std::optional<unsigned long> checkpoint_every;
  };

  /// Tells the user why a result may be wrong. Only the first warning on each topic is kept.
  using Warn = std::function<void(const std::string &topic, const std::string &message)>;

  /// What a run has on the mesh of the moment.
  struct CurrentMesh
  {
    const Equations *equations = nullptr;
    const Probes    *probes    = nullptr;
  };

  class HistoryRows;
  struct KeptResults;
  class Progress;

  /// Sees the results of a run before they are recorded. All ranks call it together.
  class Referee
  {
  public:
    virtual ~Referee() = default;

    /// Comes before the observers.
    virtual void
    observe(const Progress & /*progress*/, HistoryRows & /*rows*/)
    {
    }

    /// Takes what measure() has found, and sets to null each figure that must not be shown.
    virtual void
    review(const State &state, Json &measures) = 0;

    /// Whether it checks what a warning on this topic would suspect.
    virtual bool
    covers(const std::string &topic) const = 0;
  };

  /// What the observers of a run look at and write to. All of it outlives them.
  struct RunContext
  {
    const CurrentMesh    &mesh;
    const Model          &model;
    bool                  is_transient;
    double                space_tolerance;
    const TimeSettings   &time;
    const OutputSettings &output;

    /// Each may be null.
    OutputDirectory *directory;
    Log             *log;
    KeptResults     *kept = nullptr;

    Referee *referee = nullptr;

    const Equations &
    equations() const
    {
      return *mesh.equations;
    }
  };

  /// The stretch of a run since it was last observed.
  class Progress
  {
  public:
    Progress(const Integrator &integrator, double observed_until);

    /// The times of a sorted schedule that lie in it.
    std::vector<double>
    due(const std::vector<double> &schedule) const;

    /// Whether a time is that of the latest step, up to round-off.
    bool
    is_now(double time) const;

    BlockVector
    solution_at(double time) const;

    /// Its end, with the times that round-off puts just after it.
    double
    until() const;

    const Integrator &integrator;
    const double      observed_until;
  };

  /// 0, `end`, and equal intervals between them. Nothing for no interval.
  std::vector<double>
  evenly_spaced(double end, unsigned int n_intervals);

  /// One thing that is recorded of a run. All ranks call each function together.
  class Observer
  {
  public:
    virtual ~Observer() = default;

    /// Sees the initial value, and then each step.
    virtual void
    observe(const Progress &progress) = 0;

    /// The mesh is about to change, so it must let go of all that it has made for this one.
    virtual void
    leave_mesh()
    {
    }

    /// The state that was observed last is the last, as the next step has failed or the run has met
    /// its condition to stop.
    virtual void
    keep_last_state(const Progress & /*progress*/)
    {
    }

    /// Puts its files on the disk, and adds to `saved` what its constructor
    /// needs to go on from here.
    virtual void
    save(Json & /*saved*/)
    {
    }

    /// Ends its files. Throws RunError if some of them is lost.
    virtual void
    close()
    {
    }

    /// Adds to the report of a run that is under way.
    virtual void
    preview(const Integrator & /*integrator*/, RunRecord & /*record*/)
    {
    }

    /// Adds to the summary and to the report.
    virtual void
    conclude(const Integrator & /*integrator*/, Json & /*summary*/, RunRecord & /*record*/)
    {
    }
  };
} // namespace lbrfd
