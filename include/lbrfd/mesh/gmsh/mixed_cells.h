#pragma once

#include <lbrfd/mesh/gmsh/contents.h>

namespace lbrfd::msh
{
  /**
   * If the file has both triangles and quadrilaterals, as Gmsh's recombination leaves them, cuts
   * each quadrilateral into two triangles. They keep its tag and its curved edges.
   */
  void
  unify_plane_cells(Contents &contents);
} // namespace lbrfd::msh
