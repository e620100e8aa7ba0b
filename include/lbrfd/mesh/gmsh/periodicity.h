#pragma once

#include <lbrfd/mesh/gmsh/conformity.h>
#include <lbrfd/mesh/gmsh/contents.h>

namespace lbrfd::msh
{
  /**
   * Warnings of the links between boundaries that these `directions` of Mesh/Periodic do not join.
   * The links must be between vertices of the mesh.
   */
  std::vector<std::string>
  check_periodicity(const std::vector<PeriodicLink> &links,
                    const GmshMesh                  &mesh,
                    const UnitCell                  &unit,
                    const std::vector<CellFace>     &boundary,
                    const std::set<unsigned int>    &directions);
} // namespace lbrfd::msh
