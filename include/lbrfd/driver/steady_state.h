#pragma once

#include <lbrfd/driver/operators.h>
#include <lbrfd/output/observer.h>

namespace lbrfd
{
  struct SteadySearch
  {
    /// The rough time steps that it took.
    unsigned long n_steps = 0;

    /// If the state still creeps, the share of its size by which it does so in a unit of time.
    double drift = 0;
  };

  /**
   * Replaces y by the state to which it evolves. Newton's method alone may find another one, or one
   * that is unstable. So where there can be several, rough time steps go first. Throws RunError if
   * there is none.
   */
  SteadySearch
  find_steady_state(BlockVector          &y,
                    const Operators      &operators,
                    const Balance::Sizes &sizes_of_data,
                    double                time_tolerance,
                    bool                  is_near);
} // namespace lbrfd
