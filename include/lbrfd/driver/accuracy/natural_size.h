#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /**
   * What an integral is measured against if it cancels: that of the absolute value. A function may also vanish at each
   * point, as the stress of a free body does. Then it is that for fields which are tilted by their scales.
   */
  double
  size_of_integral(const Field               &integrand,
                   const Equations           &equations,
                   const State               &state,
                   const std::vector<double> &scales);
} // namespace lbrfd
