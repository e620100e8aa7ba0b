#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace lbrfd
{
  using Coordinates = std::array<double, 3>;

  /**
   * Checkpoints store these numbers, as their vectors need the cells and elements that they
   * had. In format 1 tetrahedra are cut along a fixed diagonal, and boxes far from the origin
   * do not count as affine.
   */
  enum class MeshRules
  {
    of_format_1 = 1,
    current     = 2
  };

  /// A mesh as plain data, before refinement and before it is spread over the ranks.
  struct CoarseMesh
  {
    bool                     simplex = false;
    std::vector<Coordinates> vertices;

    /// The vertices of each cell, in deal.II's order and with a positive volume.
    std::vector<std::vector<unsigned int>> cells;

    /// The numbers of the parts that a boundary face, given by its sorted vertices, belongs to.
    std::map<std::vector<unsigned int>, std::vector<int>> face_parts;
    std::map<int, std::string>                            part_names;

    /// For curved cells: the image of a point of the unit cell, and a degree that renders it.
    std::function<Coordinates(std::size_t cell, const Coordinates &unit_point)> shape;
    unsigned int                                                                shape_degree = 1;

    /// Whether it has lost the curves of the file that it comes from.
    bool is_straightened = false;

    unsigned int n_refinements = 0;
    MeshRules    rules         = MeshRules::current;
  };

  /// The error that rounding leaves in a coordinate of this size, after a few operations.
  inline double
  round_off_at(const double coordinate)
  {
    return 16 * std::numeric_limits<double>::epsilon() * std::abs(coordinate);
  }

  /// Does the refinements of a mesh of tetrahedra, so that their shapes do not degenerate.
  CoarseMesh
  refine_tetrahedra(CoarseMesh mesh);

  /// The vertices of the unit simplex or hypercube, in deal.II's order.
  std::vector<Coordinates>
  unit_vertices(unsigned int dim, bool simplex);

  /// The functions of degree 1 that are 1 at one vertex of the unit cell and 0 at the others.
  std::vector<double>
  vertex_weights(unsigned int dim, bool simplex, const Coordinates &unit_point);

  /// The dim! simplices of a hypercube, by its vertex numbers, around the diagonal from 0.
  std::vector<std::vector<unsigned int>>
  simplices_of_hypercube(unsigned int dim);

  /// The unit cell, cut into n^dim cells of its own type.
  CoarseMesh
  make_lattice(unsigned int dim, bool simplex, unsigned int n);

  /// The cells of such a lattice, each cut into simplices if it is none.
  std::vector<std::vector<unsigned int>>
  simplices_of(const CoarseMesh &lattice, unsigned int dim);

  /// A box with the sides left, right, bottom, top, back and front, numbered from 0.
  CoarseMesh
  make_box(const std::vector<double> &lower,
           const std::vector<double> &upper,
           std::vector<unsigned int>  n_cells,
           bool                       simplex);

  /// The same with these ascending coordinates of the vertices in each direction.
  CoarseMesh
  make_box(const std::vector<std::vector<double>> &axes, bool simplex);

  /// Cuts each triangle into three quadrilaterals, and each tetrahedron into four hexahedra, which can be
  /// refined locally. Curved cells keep their shape.
  CoarseMesh
  cut_into_hypercubes(const CoarseMesh &simplices, unsigned int dim);

  /// The ball or ellipsoid in that box, about `n_cells` across, for elements of the given degree.
  CoarseMesh
  make_ball(const std::vector<double> &lower,
            const std::vector<double> &upper,
            unsigned int               n_cells,
            bool                       simplex,
            unsigned int               degree);
} // namespace lbrfd
