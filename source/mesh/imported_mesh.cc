#include <lbrfd/mesh/gmsh/gmsh_mesh.h>
#include <lbrfd/mesh/imported_mesh.h>

#include <algorithm>
#include <memory>

namespace lbrfd
{
  namespace
  {
    /// The quadratic Lagrange functions, in the order of GmshMesh::Cell::nodes.
    std::vector<double>
    node_weights(const unsigned int dim, const bool simplex, const Coordinates &unit_point)
    {
      std::vector<double> weights;
      if (simplex)
        {
          const std::vector<double> lambda = vertex_weights(dim, true, unit_point);
          for (unsigned int i = 0; i <= dim; ++i)
            weights.push_back(lambda[i] * (2 * lambda[i] - 1));
          for (unsigned int i = 0; i <= dim; ++i)
            for (unsigned int j = i + 1; j <= dim; ++j)
              weights.push_back(4 * lambda[i] * lambda[j]);
          return weights;
        }

      weights = {1};
      for (unsigned int d = 0; d < dim; ++d)
        {
          const double        x = unit_point[d];
          std::vector<double> products;
          for (const double factor : {(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)})
            for (const double weight : weights)
              products.push_back(factor * weight);
          weights = products;
        }
      return weights;
    }
  } // namespace

  CoarseMesh
  import_mesh(const std::filesystem::path  &file,
              const unsigned int            dim,
              const std::set<unsigned int> &periodic_directions,
              std::vector<std::string>     &warnings)
  {
    const auto gmsh = std::make_shared<const GmshMesh>(read_gmsh(file, dim, periodic_directions));
    warnings        = gmsh->warnings;

    CoarseMesh mesh;
    mesh.simplex         = gmsh->simplex && dim > 1;
    mesh.vertices        = gmsh->vertices;
    mesh.is_straightened = gmsh->is_straightened && dim > 1;
    mesh.part_names      = gmsh->group_names;
    for (const GmshMesh::Cell &cell : gmsh->cells)
      mesh.cells.push_back(cell.vertices);
    for (GmshMesh::Face face : gmsh->faces)
      {
        std::sort(face.vertices.begin(), face.vertices.end());
        mesh.face_parts[face.vertices] = face.groups;
      }
    if (dim == 1 || std::all_of(gmsh->cells.begin(),
                                gmsh->cells.end(),
                                [](const GmshMesh::Cell &cell) { return cell.nodes.empty(); }))
      return mesh;

    mesh.shape_degree = 2;
    mesh.shape        = [gmsh, dim](const std::size_t c, const Coordinates &unit_point) {
      const GmshMesh::Cell     &cell        = gmsh->cells[c];
      const bool                is_straight = cell.nodes.empty();
      const std::vector<double> weights =
        (is_straight ? vertex_weights : node_weights)(dim, gmsh->simplex, unit_point);
      Coordinates x{};
      for (unsigned int i = 0; i < weights.size(); ++i)
        for (unsigned int d = 0; d < dim; ++d)
          x[d] += weights[i] * (is_straight ? gmsh->vertices[cell.vertices[i]] : cell.nodes[i])[d];
      return x;
    };
    return mesh;
  }
} // namespace lbrfd
