#pragma once

#include <lbrfd/output/observer.h>
#include <lbrfd/space/regions.h>

namespace lbrfd
{
  /**
   * Finds where and when the mesh was too coarse. A thin interface may be wholly wrong while the
   * error over the domain is small, so this sets the worst cell against the range of the field's
   * values in the whole run.
   */
  class ResolutionWatch
  {
  public:
    ResolutionWatch(const RunContext &context, const Json &saved);

    /// With the squares of the local error on this rank's cells, and the L2 norms of the pollution
    /// and of the field.
    void
    look(
      unsigned int field, const State &state, const Array &squares, double pollution, double size);

    void
    save(Json &saved) const;

    /// The warning, if the run deserves one. It mentions the estimate at the end.
    std::optional<std::string>
    verdict(double last_estimate) const;

  private:
    const RunContext     context;
    std::vector<Regions> regions_of_sources;

    /// For each field: the largest range, and the largest error of a cell with its time, place and
    /// number of cells.
    Json records;
  };
} // namespace lbrfd
