#pragma once

#include <lbrfd/algebra/cholesky/supernodes.h>

namespace lbrfd
{
  /// Who works on which panels of a factor. Each list is ascending.
  struct TreeSchedule
  {
    /// Whole subtrees, so that no share depends on another. There is at least one.
    std::vector<std::vector<std::size_t>> shares;

    /// The panels above the shares, for one thread alone.
    std::vector<std::size_t> top;
  };

  /// Keeps the cost of the top plus that of the dearest share low.
  TreeSchedule
  schedule_tree(const Supernodes               &shape,
                const std::vector<std::size_t> &costs,
                unsigned int                    n_shares);
} // namespace lbrfd
