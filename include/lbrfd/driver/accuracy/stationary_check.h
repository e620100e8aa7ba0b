#pragma once

#include <lbrfd/driver/accuracy/check.h>
#include <lbrfd/solvers/modes.h>

namespace lbrfd
{
  /// Finds the steady state or the modes of a companion, and compares them with those of a run.
  class StationaryCheck : public Check
  {
  public:
    using Check::Check;

    /// The state has come from fields of at most this norm.
    void
    compare_state(const Setup       &first,
                  const BlockVector &y,
                  double             size_at_start,
                  double             space_estimate);

    void
    compare_modes(const Setup &first, const std::vector<Mode> &modes, double space_estimate);

    void
    review(const State &state, Json &measures) override;

  private:
    /// A companion that cannot be solved counts as a miss.
    void
    with_companion(const Setup &first, const std::function<void()> &compare);
  };
} // namespace lbrfd
