#include <lbrfd/mesh/coarse_mesh.h>

#include <deal.II/base/exceptions.h>

#include <Eigen/Geometry>

#include <algorithm>
#include <memory>

namespace lbrfd
{
  namespace
  {
    /// The point midway between two vertices of a cell, which may be the same one.
    using Node  = std::array<unsigned int, 2>;
    using Child = std::array<Node, 4>;

    /// Diagonals that differ by less than this share count as equal, whatever round-off says.
    constexpr double equal_length = 1e-6;

    Eigen::Vector3d
    position(const Node &node, const std::vector<Coordinates> &vertices)
    {
      return (Eigen::Vector3d(vertices[node[0]].data()) +
              Eigen::Vector3d(vertices[node[1]].data())) /
             2;
    }

    /// Four corners, and four cells around the diagonal from the edge (0, b) to the edge (c, d).
    std::array<Child, 8>
    children_around(const unsigned int b)
    {
      const unsigned int        c = b % 3 + 1, d = c % 3 + 1;
      const std::array<Node, 4> equator{{{0, c}, {b, c}, {b, d}, {0, d}}};
      std::array<Child, 8>      children;
      for (unsigned int i = 0; i < 4; ++i)
        {
          children[i]     = {{{i, 0}, {i, 1}, {i, 2}, {i, 3}}};
          children[4 + i] = {{{0, b}, {c, d}, equator[i], equator[(i + 1) % 4]}};
        }

      const std::vector<Coordinates> unit = unit_vertices(3, true);
      for (Child &child : children)
        {
          const auto edge = [&](const unsigned int v) -> Eigen::Vector3d {
            return position(child[v], unit) - position(child[0], unit);
          };
          if (edge(1).cross(edge(2)).dot(edge(3)) < 0)
            std::swap(child[0], child[1]);
        }
      return children;
    }

    /// The children that deal.II 9.4 makes, in its order. Later versions make others.
    constexpr std::array<Child, 8> children_of_format_1{{{{{0, 0}, {0, 1}, {0, 2}, {0, 3}}},
                                                         {{{0, 1}, {1, 1}, {1, 2}, {1, 3}}},
                                                         {{{0, 2}, {1, 2}, {2, 2}, {2, 3}}},
                                                         {{{0, 3}, {1, 3}, {2, 3}, {3, 3}}},
                                                         {{{0, 1}, {1, 2}, {0, 2}, {1, 3}}},
                                                         {{{0, 1}, {0, 3}, {1, 3}, {0, 2}}},
                                                         {{{0, 2}, {2, 3}, {0, 3}, {1, 3}}},
                                                         {{{1, 2}, {1, 3}, {2, 3}, {0, 2}}}}};

    /// With the shortest diagonal the cells keep their quality (S. Zhang,
    /// Houston J. Math. 21, 1995).
    const std::array<Child, 8> &
    children_of(const CoarseMesh &mesh, const std::vector<unsigned int> &cell)
    {
      if (mesh.rules == MeshRules::of_format_1)
        return children_of_format_1;
      static const std::array choices{children_around(1), children_around(2), children_around(3)};
      const auto              length = [&](const std::array<Child, 8> &choice) {
        // The diagonal joins the first two nodes of an inner child.
        const Node a = choice.back()[0], b = choice.back()[1];
        return (position({cell[a[0]], cell[a[1]]}, mesh.vertices) -
                position({cell[b[0]], cell[b[1]]}, mesh.vertices))
          .norm();
      };
      const auto *best = choices.data();
      for (const auto &choice : choices)
        if (length(choice) < (1 - equal_length) * length(*best))
          best = &choice;
      return *best;
    }

    CoarseMesh
    refine_once(const CoarseMesh &coarse)
    {
      CoarseMesh fine = coarse;
      fine.cells.clear();
      fine.face_parts.clear();
      --fine.n_refinements;

      static const std::vector<Coordinates> unit = unit_vertices(3, true);
      const auto children                        = std::make_shared<std::vector<const Child *>>();
      std::map<std::pair<unsigned int, unsigned int>, unsigned int> midpoints;
      const bool follows_shape = coarse.shape && coarse.rules != MeshRules::of_format_1;
      for (std::size_t c = 0; c < coarse.cells.size(); ++c)
        {
          const std::vector<unsigned int> &cell   = coarse.cells[c];
          const auto                       vertex = [&](const Node &node) {
            const unsigned int a = cell[node[0]], b = cell[node[1]];
            if (a == b)
              return a;
            const auto [entry, is_new] =
              midpoints.try_emplace(std::minmax(a, b), fine.vertices.size());
            if (is_new)
              {
                const Eigen::Vector3d x =
                  follows_shape ? position(node, unit) : position({a, b}, coarse.vertices);
                const Coordinates point{x[0], x[1], x[2]};
                fine.vertices.push_back(follows_shape ? coarse.shape(c, point) : point);
              }
            return entry->second;
          };
          for (const Child &child : children_of(coarse, cell))
            {
              fine.cells.push_back(
                {vertex(child[0]), vertex(child[1]), vertex(child[2]), vertex(child[3])});
              children->push_back(&child);
            }
        }

      for (const auto &[face, parts] : coarse.face_parts)
        {
          const unsigned int ab = midpoints.at({face[0], face[1]}),
                             ac = midpoints.at({face[0], face[2]}),
                             bc = midpoints.at({face[1], face[2]});
          for (std::vector<unsigned int> part :
               {std::vector{face[0], ab, ac}, {face[1], ab, bc}, {face[2], ac, bc}, {ab, ac, bc}})
            {
              std::sort(part.begin(), part.end());
              fine.face_parts[part] = parts;
            }
        }

      if (coarse.shape)
        fine.shape = [shape = coarse.shape, children](const std::size_t  cell,
                                                      const Coordinates &point) {
          const std::vector<double> weights   = vertex_weights(3, true, point);
          Eigen::Vector3d           in_parent = Eigen::Vector3d::Zero();
          for (unsigned int v = 0; v < 4; ++v)
            in_parent += weights[v] * position((*(*children)[cell])[v], unit);
          return shape(cell / 8, {in_parent[0], in_parent[1], in_parent[2]});
        };
      return fine;
    }
  } // namespace

  CoarseMesh
  refine_tetrahedra(CoarseMesh mesh)
  {
    Assert(mesh.simplex && mesh.cells.at(0).size() == 4,
           dealii::ExcMessage("These are no tetrahedra."));
    while (mesh.n_refinements > 0)
      mesh = refine_once(mesh);
    return mesh;
  }
} // namespace lbrfd
