#pragma once

#include <lbrfd/space/gmsh/cursor.h>
#include <lbrfd/space/gmsh/element_type.h>
#include <lbrfd/space/gmsh/position.h>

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

  /// What a mesh file says, in terms that do not depend on its format.
  struct Contents
  {
    std::vector<Position> nodes;
    std::vector<Element>  elements;

    /// The names of physical groups, by dimension and tag.
    std::map<std::pair<int, int>, std::string> names;
  };

  /**
   * Reads all sections of the file. Gmsh's own library is not used, because it runs a file that
   * does not start like a mesh as a script, and a script can run shell commands.
   */
  Contents
  read_contents(Cursor &cursor);
} // namespace lbrfd::msh
