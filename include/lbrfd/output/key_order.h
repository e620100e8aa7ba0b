#pragma once

#include <lbrfd/algebra/redistribution.h>

#include <cstdint>

namespace lbrfd
{
  /// The cells of all ranks in the order of their keys, of which each rank gets one stretch.
  struct KeyOrder
  {
    /// All ranks call this together, with the keys of their own cells.
    KeyOrder(const Ranks &ranks, const std::vector<std::uint64_t> &own_keys);

    /// The keys of this rank's stretch, and the number of cells before it.
    std::vector<std::uint64_t> keys;
    std::uint64_t              first = 0;

    /// From the rank's own cells to the stretches.
    const Redistribution to_stretches;

  private:
    /// Also sets `keys` and `first`.
    std::vector<Redistribution::Place>
    sort(const Ranks &ranks, const std::vector<std::uint64_t> &own_keys);
  };
} // namespace lbrfd
