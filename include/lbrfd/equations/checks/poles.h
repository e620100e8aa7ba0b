#pragma once

#include <lbrfd/model/field.h>

#include <optional>

namespace lbrfd
{
  /// Finds where a field becomes infinite between two sets of arguments, at which it is finite.
  class PoleFinder
  {
  public:
    explicit PoleFinder(FieldPointer field);

    bool
    may_have_poles() const
    {
      return !denominators.empty();
    }

    /// The arguments of a pole on the straight way of some point, if there is any.
    std::optional<Arguments>
    between(const Arguments &from, const Arguments &to, std::size_t n_points) const;

    const FieldPointer field;

  private:
    std::vector<FieldPointer> denominators;
  };
} // namespace lbrfd
