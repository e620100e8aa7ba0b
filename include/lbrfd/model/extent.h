#pragma once

#include <lbrfd/model/data_set.h>

#include <set>

namespace lbrfd
{
  /// The box around a domain.
  struct Extent : DataSet::Bounds
  {
    unsigned int           dimension           = 0;
    std::set<unsigned int> periodic_directions = {};

    double
    length(const unsigned int d) const
    {
      return upper[d] - lower[d];
    }
  };
} // namespace lbrfd
