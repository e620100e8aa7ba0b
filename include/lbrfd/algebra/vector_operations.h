#pragma once

#include <lbrfd/algebra/vectors.h>

#include <vector>

/// For inner loops: Debian builds deal.II's own operations without the processor's wide vectors.
namespace lbrfd
{
  /// A piece of a vector that is worth a task when it is read just once.
  constexpr std::size_t entries_per_pass = 16384;

  /// The result does not depend on the number of threads.
  double
  dot(const Vector &a, const Vector &b);

  double
  dot(const BlockVector &a, const BlockVector &b);

  /// dst = the sum of factor times vector, in one pass. Only the first vector may be `dst`.
  void
  combine(BlockVector &dst, const std::vector<std::pair<double, const BlockVector *>> &terms);

  /// A vector like this one, with any values.
  BlockVector
  alike(const BlockVector &vector);
} // namespace lbrfd
