#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// The distance from the first end of a line to the last place on it at which u changes its sign, if there is any.
  std::optional<double>
  last_crossing(const Discretization             &discretization,
                const Vector                     &u,
                const std::array<Coordinates, 2> &ends);
} // namespace lbrfd
