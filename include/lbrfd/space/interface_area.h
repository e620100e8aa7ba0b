#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * The area of the level sets of u, as a mean over the levels from `least` to `greatest` that
   * favours those halfway. By the coarea formula this is the integral of weight(u) |grad u|.
   */
  double
  interface_area(const Discretization &discretization,
                 const Vector         &u,
                 double                least,
                 double                greatest);
} // namespace lbrfd
