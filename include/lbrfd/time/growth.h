#pragma once

#include <lbrfd/time/integrator_state.h>
#include <lbrfd/time/safeguards.h>
#include <lbrfd/time/scaled_system.h>

namespace lbrfd
{
  /**
   * The greatest real part of an eigenvalue of M^-1 dR/dy whose mode the solution contains, or 0 if
   * it finds none above `least_rate`. It overwrites the system's Jacobian.
   */
  double
  fastest_growth(const ScaledSystem &system, const State &now, double bound, double least_rate);

  /**
   * An implicit formula damps a mode that should grow by much more than e in one step, and
   * no error estimate shows that. This looks for such modes, but seldom, as each search
   * costs factorisations.
   */
  class GrowthWatch
  {
  public:
    GrowthWatch(const ScaledSystem &system, const Safeguards &safeguards, GrowthState &state);

    /// Searches if steps of this size are in doubt and a search is due, and says whether it did.
    bool
    update(const State &now, unsigned long step_number, double step_size, bool is_last_chance);

    /// What the latest search found, for as long as that may still hold.
    double
    rate() const
    {
      return state.rate;
    }

  private:
    const ScaledSystem &system;
    const Safeguards   &safeguards;
    GrowthState        &state;
  };
} // namespace lbrfd
