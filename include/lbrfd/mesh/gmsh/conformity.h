#pragma once

#include <lbrfd/mesh/gmsh/cell_map.h>

#include <functional>

namespace lbrfd::msh
{
  /// A face, by its cell's index in the mesh and its own in the UnitCell.
  struct CellFace
  {
    std::size_t  cell;
    unsigned int face;
  };

  /**
   * Throws an InputError if cells overlap, or meet in faces that do not match. Returns warnings of
   * seams. `describe(cell)` starts a message.
   *
   * Cells that share a face must lie on its two sides. The number of cells over a point then
   * changes only at the `boundary`, so any overlap shows just behind one of its faces. These
   * must be sorted by cell.
   */
  std::vector<std::string>
  check_conformity(const GmshMesh                                &mesh,
                   const UnitCell                                &unit,
                   const std::vector<CellFace>                   &boundary,
                   const std::function<std::string(std::size_t)> &describe);

  /// Whether the cell's Jacobian turns negative at one of a lattice of points.
  bool
  folds_over(const CellMap &map, const UnitCell &unit);

  /// Whether two faces with the same corners are also curved in the same way.
  bool
  bend_alike(const GmshMesh &mesh, const UnitCell &unit, const CellFace &a, const CellFace &b);
} // namespace lbrfd::msh
