#pragma once

#include <lbrfd/driver/problem.h>
#include <lbrfd/output/log.h>
#include <lbrfd/output/raster.h>
#include <lbrfd/output/snapshots.h>

#include <nlohmann/json.hpp>

namespace lbrfd
{
  /// Watches the steps, and writes history.csv, the snapshots and the report's pictures.
  class Recorder
  {
  public:
    using Json = nlohmann::ordered_json;

    /// Starts afresh if `saved` is null. Otherwise drops all that was recorded after that save().
    Recorder(const Problem &problem, OutputDirectory &directory, Log &log, const Json &saved);

    /// Records all that is due up to the integrator's time.
    void
    observe(const Integrator &integrator);

    /// For a run that has failed: gives its last step a row and a snapshot, if it has none.
    void
    keep_last_state(const Integrator &integrator);

    /// Logs and keeps the first warning on each topic.
    void
    warn(const std::string &topic, const std::string &message);

    /// Ends history.csv. Throws RunError if some of it is lost.
    void
    close();

    /// Puts the rows on the disk, and returns what a resumed run needs.
    Json
    save();

    /// Adds "final" and "errors" to a summary, and pictures a state that has no picture yet.
    void
    conclude(const Integrator &integrator, Json &summary);

    const std::vector<FieldImage> &
    images() const
    {
      return pictures;
    }

    /// Those that arose during the run.
    std::vector<std::string> warnings;

  private:
    using Topics = std::set<std::string>;

    void
    restore_pictures(const Json &saved);

    /// l2_norm, mass, energy, min, max and probes.
    Json
    measure(const Vector &u) const;

    /// `at_step` tells a value that the scheme computed from an interpolated one.
    void
    add_row(const Integrator &integrator, double time, const Vector &u, bool at_step);

    void
    append(const std::string &text);

    void
    watch_energy(double time, double energy);

    /// The times of a schedule that the latest step has passed.
    std::vector<double>
    due(const std::vector<double> &schedule, const Integrator &integrator) const;

    const Problem            &problem;
    OutputDirectory          &directory;
    Log                      &log;
    std::optional<ErrorNorms> error_norms;
    Snapshots                 snapshots;
    Raster                    raster;
    std::vector<FieldImage>   pictures;
    std::size_t               n_stored_pictures = 0;
    std::unique_ptr<File>     history;
    bool                      step_has_row = true;
    Topics                    topics;

    /// The time observed last, the size of history.csv, the largest errors and the latest energies.
    Json state;
  };
} // namespace lbrfd
