#pragma once

#include <lbrfd/model/bounds.h>

#include <functional>

namespace lbrfd
{
  /// How closely an integral looks at the formula of its function.
  struct Scrutiny
  {
    /// The kinds of roughness around which a cell is cut into boxes.
    unsigned int kinds = 0;

    /// A jump that is not along the axes doubles its boxes at each level, until there are so many. This
    /// default finds the area within it to 1e-3 of a cell or better.
    std::size_t most_open_boxes = 150;

    /// The share of an integral that may lie closer to a pole than round-off resolves.
    double tolerance = 1;

    /// Whether the boxes that are left on a jump are integrated line by line, which needs far fewer of them.
    bool has_lines = false;

    /// For integrals of any data with this relative error. Nothing is cut for 0.
    static Scrutiny
    for_tolerance(double tolerance, unsigned int dim);
  };

  /// A part of the unit cube.
  struct UnitBox
  {
    std::array<std::array<double, 2>, 3> ends{{{0, 1}, {0, 1}, {0, 1}}};

    /// Whether it holds a pole, and is too small to be cut further.
    bool has_pole = false;

    /// A line has no width in one direction, and stands for this one.
    double width_of_line = 0;
  };

  /// Writes the bounds of the coordinates in a part of a cell.
  using BoundsOfBox = std::function<void(Box &bounds, const UnitBox &box)>;

  /// Cuts the unit cube into boxes on which a field is like a polynomial, but for tiny ones. Nothing if the whole cube is such a box.
  std::vector<UnitBox>
  cut_into_tame_boxes(const Field       &field,
                      double             t,
                      unsigned int       dim,
                      const BoundsOfBox &bounds_of,
                      const Scrutiny    &scrutiny);
} // namespace lbrfd
