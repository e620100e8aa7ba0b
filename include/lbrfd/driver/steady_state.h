#pragma once

#include <lbrfd/driver/problem.h>
#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /**
   * Replaces y by the state to which it evolves. Newton's method alone may find another one, or one
   * that is unstable. So where there can be several, rough time steps go first, and this returns
   * their number. Throws RunError if there is none.
   */
  unsigned long
  find_steady_state(BlockVector          &y,
                    const Operators      &operators,
                    const Balance::Sizes &sizes_of_data,
                    double                time_tolerance,
                    bool                  is_near);
} // namespace lbrfd
