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

  /// A part of the unit cube, by its two ends in each direction.
  using UnitBox = std::array<std::array<double, 2>, 3>;

  /// For each direction the coordinates of a grid, whose first direction runs fastest.
  using Axes = std::vector<std::vector<double>>;

  using LabelsOnGrid = std::function<Array(const Axes &axes)>;

  /**
   * Cuts the unit cube into boxes that each lie in one region, but for tiny ones on the borders. No
   * region is missed that has a point on `known_axes`, where the labels are `known`.
   */
  std::vector<UnitBox>
  cut_into_regions(const LabelsOnGrid &labels_on, const Axes &known_axes, const Array &known);
} // namespace lbrfd
