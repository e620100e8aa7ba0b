#pragma once

#include <lbrfd/algebra/vectors.h>

namespace lbrfd
{
  /// A value of the solution, with one block for each field, and its time.
  struct State
  {
    double             t;
    const BlockVector &y;

    /// If it is there, coefficients that may lag read these fields in the place of y.
    const BlockVector *lagged = nullptr;
  };

  /// y with each entry scaled by 1 plus 1 to 2 times `share`, irregularly, so that nothing cancels.
  inline BlockVector
  nudged(BlockVector y, const double share)
  {
    constexpr double golden_ratio = 0.6180339887498949, root_of_2 = 1.4142135623730951;
    const auto       up_to_a_half = [](const double x) { return x - std::floor(2 * x) / 2; };
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      {
        Vector      &block = y.block(field);
        const double first = block.get_partitioner()->local_range().first;
        for (unsigned int i = 0; i < block.locally_owned_size(); ++i)
          block.local_element(i) *= 1 + share * (1 + up_to_a_half(field * golden_ratio) +
                                                 up_to_a_half((first + i) * root_of_2));
      }
    return y;
  }
} // namespace lbrfd
