#pragma once

#include <lbrfd/model/data_set.h>

#include <optional>
#include <tuple>

namespace lbrfd::symbolic
{
  /// The user's data of this name, or one of their slopes.
  struct Lookup
  {
    std::string                 name;
    DataPointer                 data;
    std::optional<unsigned int> direction;

    double
    operator()(const DataSet::Place &x) const
    {
      return direction ? data->slope(x, *direction) : data->value(x);
    }

    bool
    operator<(const Lookup &other) const
    {
      return std::tie(name, direction, data) < std::tie(other.name, other.direction, other.data);
    }

    bool
    operator==(const Lookup &other) const
    {
      return !(*this < other || other < *this);
    }
  };
} // namespace lbrfd::symbolic
