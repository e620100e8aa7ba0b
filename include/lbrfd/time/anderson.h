#pragma once

#include <lbrfd/time/stages.h>

#include <deque>

namespace lbrfd
{
  /// Anderson's acceleration of the iteration y += correction(y). For a linear map it is GMRES.
  class Anderson
  {
  public:
    Anderson(const ScaledSystem &system, unsigned int depth);

    /// Replaces y by the combination of the corrected iterates whose correction is least.
    void
    update(Stages &y, Stages correction);

  private:
    double
    dot(const Stages &a, const Stages &b) const;

    const ScaledSystem *system;
    unsigned int        depth;

    Stages last_correction;
    Stages last_corrected;

    /// Differences between consecutive iterations.
    std::deque<Stages> correction_changes;
    std::deque<Stages> corrected_changes;
    Matrix             gram;
  };
} // namespace lbrfd
