#pragma once

#include <lbrfd/mesh/gmsh/cursor.h>
#include <lbrfd/mesh/gmsh/element_type.h>
#include <lbrfd/mesh/gmsh/position.h>

#include <array>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace lbrfd::msh
{
  struct Element
  {
    const ElementType *type = nullptr;

    /// Its number, and where it is in the file.
    std::size_t tag = 0, offset = 0;

    /// Indices into Contents::nodes, in Gmsh's order.
    std::vector<unsigned int> nodes;

    int              elementary_tag = 0;
    std::vector<int> physical_tags;
  };

  /// Two entities of one dimension whose meshes are copies.
  struct PeriodicLink
  {
    int dim = 0;

    /// Each node of the copy and its original, as indices into Contents::nodes.
    std::vector<std::pair<std::size_t, std::size_t>> pairs;
  };

  /// What a mesh file says, in terms that do not depend on its format.
  struct Contents
  {
    std::vector<Position> nodes;
    std::vector<Element>  elements;

    /// The names of physical groups, by dimension and tag.
    std::map<std::pair<int, int>, std::string> names;

    std::vector<PeriodicLink> links;
  };

  /**
   * Reads all sections of the file. Gmsh's own library is not used, because it runs a file that
   * does not start like a mesh as a script, and a script can run shell commands. The
   * problem's dimension serves the advice for such a file.
   */
  Contents
  read_contents(Cursor &cursor, unsigned int dim);
} // namespace lbrfd::msh
