#pragma once

#include <lbrfd/mesh/gmsh/contents.h>
#include <lbrfd/mesh/gmsh/gmsh_mesh.h>

#include <array>
#include <vector>

namespace lbrfd::msh
{
  /// A scaled Jacobian below this is a fold. Zero is not: a smooth rim may pass through a corner.
  constexpr double folded_jacobian = -1e-3;

  constexpr const char *folded_cause =
    " is so curved that it folds over; refine the mesh, or use -optimize_ho";

  /// The determinant of the first `dim` vectors, after scaling each to unit length.
  double
  scaled_determinant(const std::array<Position, 3> &vectors, unsigned int dim);

  /**
   * The element as a positively oriented cell. Of all ways to number its corners, this takes the
   * one with the least `vertices`. Throws an InputError if the cell is flat, or folds over.
   */
  GmshMesh::Cell
  make_cell(const Element                   &element,
            const std::vector<Position>     &nodes,
            const std::vector<unsigned int> &vertex_of_node,
            const Cursor                    &cursor);

  /// "plate.msh:12: triangle 7 at (0.5, 1)", to start a message.
  std::string
  describe(const Element &element, const std::vector<Position> &nodes, const Cursor &cursor);
} // namespace lbrfd::msh
