#pragma once

#include <string>
#include <vector>

namespace lbrfd::msh
{
  /// A set of corners of a cell, as bits. It stands for the node in their middle.
  using CornerSet = unsigned int;

  /// What a point, line, triangle, quadrilateral, tetrahedron or hexahedron is at any order.
  struct Shape
  {
    std::string  name;
    unsigned int dim, n_corners;

    /// The nodes of the full second-order element in Gmsh's order, by deal.II's corner numbers.
    std::vector<CornerSet> gmsh_nodes;

    bool
    is_simplex() const
    {
      return dim > 1 && n_corners == dim + 1;
    }
  };

  struct ElementType
  {
    const Shape *shape;
    unsigned int order, n_nodes;
  };

  constexpr const char *splitting_advice = "In Gmsh, \"Mesh.SubdivisionAlgorithm = 2;\" splits "
                                           "prisms and tetrahedra into hexahedra, and an "
                                           "Extrude without Recombine makes tetrahedra";

  /// The type with this number in Gmsh. Null for prisms, pyramids and unknown numbers.
  const ElementType *
  find_element_type(int number);
} // namespace lbrfd::msh
