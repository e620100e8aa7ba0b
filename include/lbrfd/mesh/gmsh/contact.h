#pragma once

#include <lbrfd/mesh/gmsh/box_tree.h>
#include <lbrfd/mesh/gmsh/cell_map.h>

#include <boost/container/small_vector.hpp>

/*
 * How a boundary face lies to one cell. Clipping the face by planes around the cell proposes
 * points, and the maps of the two cells decide. So a curved or warped face raises no false alarm.
 */
namespace lbrfd::msh
{
  /// A cell within a box and within planes.
  struct Solid
  {
    Solid(const UnitCell &unit, const GmshMesh &mesh, std::size_t cell);

    /// False if the bounds are clear of the cell.
    bool
    may_meet(const Bounds &other) const;

    const UnitCell &unit;
    CellMap         map;
    Box             box;

    /// Their convex hull holds the cell.
    boost::container::static_vector<Position, 27> points;

    /// For each face, a distance that is positive in all of the cell.
    boost::container::static_vector<Plane, 6> planes;

    /// The cell's least extent across those planes, and the round-off of its coordinates.
    double thickness = Box::far, noise = 0;
  };

  /// A face on the boundary, as polygons that are nearly flat.
  struct Side
  {
    Side(const Solid &solid, unsigned int face);

    /// Widens the bounds to hold the face, its lining, and all that touches it.
    void
    extend(Bounds &bounds) const;

    struct Point
    {
      Position unit_point, x;
    };
    using Polygon = boost::container::small_vector<Point, 10>;

    CellMap                                      map;
    boost::container::static_vector<Position, 4> corners;
    Position                                     centre, inward;
    Box                                          box;
    double                                       thickness, noise;

    /// How far the face is from flat.
    double bulge = 0;

    /// The points of the polygons, on the face and just inside the cell.
    std::vector<Point> surface, lining;
    unsigned int       polygon_size;
  };

  /// A point just behind the side that is also in the solid.
  std::optional<Position>
  find_overlap(const Side &side, const Solid &solid);

  /// The middle of an area in which the side lies against this face of the solid.
  std::optional<Position>
  find_contact(const Side &side, const Solid &solid, unsigned int face);

  /// Whether the side's centre lies before this face of the solid, across a thin gap.
  bool
  is_across_gap(const Side &side, const Solid &solid, unsigned int face);

  /// The corners of `a` that are at corners of `b`, as bits.
  unsigned int
  common_corners(const Side &a, const Side &b);

  /// A corner of `a` that lies on this face of the solid, but not at a corner of `b`, its side.
  std::optional<Position>
  find_hanging_node(const Side &a, const Side &b, const Solid &solid, unsigned int face);
} // namespace lbrfd::msh
