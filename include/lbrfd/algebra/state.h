#pragma once

#include <lbrfd/algebra/vectors.h>

namespace lbrfd
{
  /// A value of the solution, with one block for each field, and its time.
  struct State
  {
    double             t;
    const BlockVector &y;
  };

  /// y with each field scaled by about 1 + share, each a little differently so that no two cancel.
  inline BlockVector
  nudged(BlockVector y, const double share)
  {
    constexpr double golden_ratio = 0.6180339887498949;
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      y.block(field) *= 1 + share * (1 + std::fmod(field * golden_ratio, 1.));
    return y;
  }
} // namespace lbrfd
