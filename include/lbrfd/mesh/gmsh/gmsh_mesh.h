#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace lbrfd
{
  /**
   * A checked mesh as plain data. Vertices, cells and the vertices within a cell are ordered by
   * position, so neither the file's format nor its numbering or orientation makes a difference.
   */
  struct GmshMesh
  {
    /// Triangles or tetrahedra. False in 1D.
    bool simplex = false;

    /// The corners of the cells. Coordinates beyond the dimension are zero.
    std::vector<std::array<double, 3>> vertices;

    struct Cell
    {
      /// In deal.II's order, and positively oriented.
      std::vector<unsigned int> vertices;

      /**
       * Empty for a straight cell. For a curved hypercube, its 3^dim nodes in lexicographic order.
       * For a curved simplex, its corners and then the middles of the edges (0,1), (0,2), ...
       */
      std::vector<std::array<double, 3>> nodes;

      /// The element's number in the file.
      std::size_t tag = 0;
    };
    std::vector<Cell> cells;

    struct Face
    {
      /// In the order that they have in the cell behind the face.
      std::vector<unsigned int> vertices;

      /// Its physical groups, ascending. In a file without any, its elementary tag.
      std::vector<int> groups;
    };

    /// The boundary faces that are in a group.
    std::vector<Face> faces;

    /// The names of those groups of the `faces` that have one.
    std::map<int, std::string> group_names;

    /// Whether it has cells of an order above 2, which have lost their curves.
    bool is_straightened = false;

    std::vector<std::string> warnings;
  };

  /**
   * Reads format 2.2 or 4.1, ASCII or binary. An InputError names the file and the
   * place. Periodicity in the file draws a warning, unless it is in the directions that
   * the caller will join.
   */
  GmshMesh
  read_gmsh(const std::filesystem::path  &file,
            unsigned int                  dim,
            const std::set<unsigned int> &periodic_directions = {});

  /// The same for the contents of a file with this name.
  GmshMesh
  parse_gmsh(std::string                   bytes,
             const std::string            &name,
             unsigned int                  dim,
             const std::set<unsigned int> &periodic_directions = {});
} // namespace lbrfd
