#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /// Tells from bounds on the formulas of a model where its steps must end, and where they must be short.
  class DataInTime
  {
  public:
    /// Throws RunError if the data switch endlessly.
    DataInTime(const SystemOnMesh &setting, double end);

    /// The ascending times, within round-off before a jump, a kink or a pole, and those of the seeds.
    std::vector<double> breaks;

    /// The entry that has a pulse or a wave too short for a step between these times.
    std::optional<std::string>
    too_quick_for(const Interval &step) const;

  private:
    std::vector<FieldPointer> functions;
    Box                       domain;
  };
} // namespace lbrfd
