#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// The sizes of the separate regions in which u is positive, with the largest first. Periodic sides join them.
  std::vector<double>
  island_sizes(const Discretization &discretization, const Vector &u);
} // namespace lbrfd
