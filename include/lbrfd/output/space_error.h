#pragma once

#include <lbrfd/equations/error_estimator.h>
#include <lbrfd/output/resolution_watch.h>

namespace lbrfd
{
  /// The error in space at one time. Each field's is relative to its size, and
  /// the worst field counts.
  struct SpaceEstimate
  {
    /// What one field's estimate passes on to the next.
    struct Carried
    {
      /// The pollution so far as an L2 norm, and the rate at which it fades.
      double pollution = 0, rate = 0;

      double amplitude = 0, largest_norm = 0, highest_share = 0;
    };

    double time = 0, error = 0;

    /// The error that this mesh would have by now, had it always served, and the squares of its
    /// parts on this rank's cells.
    double error_of_mesh = 0;
    Array  squares;

    /// For each field: the norm to which its error is relative, and the square of its local error
    /// on each cell.
    std::vector<double>  sizes;
    std::vector<Array>   local_squares;
    std::vector<Carried> carried;
  };

  /// On each cell, the root mean square of an error over that of the field, from the squares of the
  /// relative error.
  Vector
  distribution_of(const Array &squares, const Discretization &discretization);

  /// Estimates the error in space often enough to follow it, and seldom enough to cost little.
  class SpaceError : public Observer
  {
  public:
    SpaceError(const RunContext &context, const Json &saved, Warn warn);

    /// That of the integrator's newest value, which may lie ahead of its time. If the value is then
    /// observed, the estimate counts.
    const SpaceEstimate &
    foresee(const Integrator &integrator);

    /// The latest estimate that was observed.
    double
    latest() const
    {
      return shown;
    }

    /// After conclude(): distribution_of() the last error.
    Vector
    distribution() const;

    /// False once a field has been given another value. It counts from the next mesh on.
    bool starts_as_stated = true;

    /// The time that all this has taken.
    double seconds = 0;

    void
    observe(const Progress &progress) override;

    void
    leave_mesh() override;

    void
    save(Json &saved) override;

    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

  private:
    const SpaceEstimate &
    estimate(const Integrator &integrator, const State &state);

    void
    keep_up_with(const Integrator &integrator);

    bool
    is_due(const Integrator &integrator) const;

    const RunContext context;
    const Warn       warn;
    ResolutionWatch  resolution;

    std::optional<ErrorEstimator> estimator;
    std::optional<SpaceEstimate>  newest;

    /// Of the latest estimate that was due. The one at the end may not be, and a longer run would
    /// not make it.
    std::vector<SpaceEstimate::Carried> carried;
    double                              time = 0, error = 0;
    unsigned long                       step_number = 0;

    double shown = 0;
  };
} // namespace lbrfd
