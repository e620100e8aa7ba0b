#pragma once

#include <lbrfd/model/field_group.h>
#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /// Tells apart the regions of space between the fixed jumps of a formula.
  class Regions
  {
  public:
    explicit Regions(const Field &field);

    /// False if the formula has no jump at a fixed place.
    bool
    are_several() const
    {
      return !switches.members().empty();
    }

    /// A label for each point, which is the same throughout a region.
    Array
    operator()(const Arguments &arguments, std::size_t n_points) const;

  private:
    FieldGroup switches;
  };

} // namespace lbrfd
