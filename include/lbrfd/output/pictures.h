#pragma once

#include <lbrfd/output/observer.h>
#include <lbrfd/output/raster.h>

namespace lbrfd
{
  /// Takes the report's pictures of each field, at a few evenly spaced times.
  class Pictures : public Observer
  {
  public:
    Pictures(const RunContext &context, const Json &saved);

    void
    observe(const Progress &progress) override;

    void
    save(Json &saved) override;

    /// Also pictures the last state of a run that has ended early.
    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

  private:
    void
    take(const State &state);

    const RunContext        context;
    Raster                  raster;
    std::vector<FieldImage> pictures;
    std::size_t             n_stored = 0;
  };
} // namespace lbrfd
