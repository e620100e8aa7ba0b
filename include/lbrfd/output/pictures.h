#pragma once

#include <lbrfd/output/raster.h>
#include <lbrfd/output/space_error.h>

namespace lbrfd
{
  /// Takes the report's pictures of each field: the frames of its movie at the times of the
  /// snapshots, stills at a few evenly spaced times, and one of the last error.
  class Pictures : public Observer
  {
  public:
    /// The estimates must outlive this, and conclude before it.
    Pictures(const RunContext &context, const Json &saved, const SpaceError &space_error);

    void
    observe(const Progress &progress) override;

    void
    leave_mesh() override
    {
      raster.reset();
    }

    void
    keep_last_state(const Progress &progress) override;

    void
    save(Json &saved) override;

    void
    preview(const Integrator &integrator, RunRecord &record) override;

    /// Also pictures the last state of a run that has ended early.
    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

  private:
    /// Appends pictures of all fields.
    void
    take(std::vector<FieldImage> &album, const State &state, bool is_still, bool is_frame);

    const Raster &
    present_raster();

    const RunContext          context;
    const SpaceError         &space_error;
    const std::vector<double> still_times, frame_times;

    /// That of the latest pictures since the run began or resumed.
    double last_time = NAN;

    std::optional<Raster>   raster;
    std::vector<FieldImage> pictures;
    std::size_t             n_stored = 0;
  };
} // namespace lbrfd
