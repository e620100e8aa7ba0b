#pragma once

#include <lbrfd/mesh/gmsh/gmsh_mesh.h>
#include <lbrfd/mesh/gmsh/position.h>

#include <boost/container/static_vector.hpp>

#include <optional>

namespace lbrfd::msh
{
  /// The linear function `normal` . x + `offset`.
  struct Plane
  {
    Position normal;
    double   offset;

    double
    operator()(const Position &x) const
    {
      return dot(normal, x) + offset;
    }
  };

  /// The unit simplex or hypercube.
  struct UnitCell
  {
    UnitCell(unsigned int dim, bool simplex);

    struct Face
    {
      /// Zero on the face, and one at the corners off it.
      Plane depth;

      /// In order around the face.
      std::vector<unsigned int> corners;

      Position centre;
    };

    unsigned int          dim;
    bool                  simplex;
    Position              centre{};
    std::vector<Position> corners;

    std::vector<Face> faces;
  };

  /// The map from the unit cell to a straight or curved cell of a mesh.
  class CellMap
  {
  public:
    CellMap(const UnitCell &unit, const GmshMesh &mesh, std::size_t cell);

    /// The map near one point.
    struct Local
    {
      Position unit_point, x;

      /// The columns of the Jacobian. Those beyond the dimension are unit vectors.
      std::array<Position, 3> tangents;

      /// The gradient by x of a function on the unit cell.
      Position
      gradient(const Plane &function) const;
    };

    Local
    at(const Position &unit_point) const;

    /// The point that is mapped to x. Nothing if Newton's method fails, as it may outside the cell.
    std::optional<Local>
    locate(const Position &x) const;

    /// Points whose convex hull holds the cell: the corners, or Bézier's control points.
    boost::container::static_vector<Position, 27>
    control_points() const;

    bool
    is_curved() const
    {
      return !cell.nodes.empty() && unit.dim > 1;
    }

  private:
    const UnitCell       &unit;
    const GmshMesh       &mesh;
    const GmshMesh::Cell &cell;
  };
} // namespace lbrfd::msh
