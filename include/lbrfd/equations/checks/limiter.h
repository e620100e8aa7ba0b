#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * The projection of a jump overshoots. On each cell where that leaves the potential without a
   * value or the mobility negative, this shrinks u towards its mean until it lies within the range of
   * the initial value (Zhang and Shu, 2010). Mass is kept, and other cells stay as they are.
   */
  void
  limit_overshoots(Vector &u, const Discretization &discretization, const Model &model);
} // namespace lbrfd
