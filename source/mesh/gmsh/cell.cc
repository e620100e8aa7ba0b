#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/gmsh/cell.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>

namespace lbrfd::msh
{
  namespace
  {
    /// The old number of each corner.
    using Numbering = std::array<unsigned int, 8>;

    /// A corner with a smaller scaled Jacobian is flat, as its matrices would lose all digits.
    constexpr double flat_jacobian = 1e-10;

    /// Gmsh puts the middle node of a straight edge within this part of the cell's size.
    constexpr double straight_bulge = 1e-8;

    std::size_t
    n_members(const CornerSet set)
    {
      return std::bitset<8>(set).count();
    }

    /// The nodes of a second-order cell, in the order of GmshMesh::Cell.
    std::vector<CornerSet>
    output_nodes(const Shape &shape)
    {
      std::vector<CornerSet> sets;
      if (shape.is_simplex())
        {
          sets.assign(shape.gmsh_nodes.begin(), shape.gmsh_nodes.begin() + shape.n_corners);
          for (unsigned int i = 0; i < shape.n_corners; ++i)
            for (unsigned int j = i + 1; j < shape.n_corners; ++j)
              sets.push_back(1U << i | 1U << j);
          return sets;
        }

      // Each direction makes a near, a middle and a far layer of the nodes so far.
      sets = {1};
      for (unsigned int d = 0; d < shape.dim; ++d)
        {
          const std::size_t n = sets.size();
          sets.resize(3 * n);
          for (std::size_t i = 0; i < n; ++i)
            {
              sets[2 * n + i] = sets[i] << (1U << d);
              sets[n + i]     = sets[i] | sets[2 * n + i];
            }
        }
      return sets;
    }

    /// An element's nodes up to second order, by the corners that they lie between.
    class Geometry
    {
    public:
      Geometry(const Element &element, const std::vector<Position> &nodes)
        : shape(*element.type->shape)
      {
        const unsigned int n_given =
          element.type->order == 2 ? element.type->n_nodes : shape.n_corners;
        for (unsigned int n = 0; n < n_given; ++n)
          at[shape.gmsh_nodes[n]] = nodes[element.nodes[n]];
        for (unsigned int c = 0; c < shape.n_corners; ++c)
          noise = std::max(noise, round_off(at[1U << c]));
        if (element.type->order != 2)
          return;

        // The nodes that an 8- or 20-node element lacks lie where its shape functions put them.
        for (std::size_t n = n_given; n < shape.gmsh_nodes.size(); ++n)
          {
            const CornerSet set    = shape.gmsh_nodes[n];
            const double    weight = n_members(set) == 4 ? 2 : 3;
            for (unsigned int d = 0; d < 3; ++d)
              at[set][d] = weight * mean(set, 2)[d] - (weight - 1) * mean(set, 1)[d];
          }

        const double size = length(difference(at[1], at[2]));
        for (std::size_t n = 0; n < n_given; ++n)
          {
            const CornerSet set = shape.gmsh_nodes[n];
            is_curved |= length(difference(at[set], mean(set, 1))) > straight_bulge * size + noise;
          }
      }

      /// The scaled Jacobian at corner 0 of a numbering, of the straight or the curved cell.
      double
      jacobian(const Numbering &corners, const bool curved) const
      {
        std::array<Position, 3> tangents{};
        for (unsigned int d = 0; d < shape.dim; ++d)
          {
            const CornerSet a = 1U << corners[0],
                            b = 1U << corners[shape.is_simplex() ? d + 1 : 1U << d];
            tangents[d]       = difference(at[b], at[a]);
            for (unsigned int c = 0; curved && c < 3; ++c)
              tangents[d][c] = 4 * (at[a | b][c] - at[a][c]) - tangents[d][c];
          }
        return scaled_determinant(tangents, shape.dim);
      }

      /// Whether the edges at corner 0 of a numbering span no more height than round-off.
      bool
      is_lost_in_round_off(const Numbering &corners, const double jacobian) const
      {
        std::array<Position, 3> edges = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        for (unsigned int d = 0; d < shape.dim; ++d)
          edges[d] = difference(at[1U << corners[shape.is_simplex() ? d + 1 : 1U << d]],
                                at[1U << corners[0]]);
        for (unsigned int d = 0; d < shape.dim; ++d)
          if (const double height = std::abs(jacobian) * length(edges[d]);
              height <= noise && height <= noise * length(cross(normalized(edges[(d + 1) % 3]),
                                                                normalized(edges[(d + 2) % 3]))))
            return true;
        return false;
      }

      const Shape              &shape;
      std::array<Position, 256> at{};
      bool                      is_curved = false;
      double                    noise     = 0;

    private:
      /// The mean of the corners (`n` = 1) or of the edge nodes (`n` = 2) within a set.
      Position
      mean(const CornerSet set, const std::size_t n) const
      {
        Position sum{};
        double   n_terms = 0;
        for (const CornerSet part : shape.gmsh_nodes)
          if (n_members(part) == n && (part & set) == part)
            {
              std::transform(sum.begin(), sum.end(), at[part].begin(), sum.begin(), std::plus());
              ++n_terms;
            }
        return {sum[0] / n_terms, sum[1] / n_terms, sum[2] / n_terms};
      }
    };

    /// Calls `visit(numbering, sign)` for each symmetry of the shape. Reflections have sign -1.
    template <typename Visitor>
    void
    for_each_symmetry(const Shape &shape, const Visitor &visit)
    {
      // A simplex permutes its corners. A hypercube permutes its axes, and reverses some.
      const unsigned int n = shape.is_simplex() ? shape.n_corners : shape.dim;
      Numbering          order{};
      std::iota(order.begin(), order.end(), 0);
      do
        {
          int sign = 1;
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < i; ++j)
              sign *= order[j] > order[i] ? -1 : 1;

          if (shape.is_simplex())
            visit(order, sign);
          else
            for (unsigned int reversed = 0; reversed < shape.n_corners; ++reversed)
              {
                Numbering corners{};
                for (unsigned int c = 0; c < shape.n_corners; ++c)
                  {
                    corners[c] = reversed;
                    for (unsigned int d = 0; d < shape.dim; ++d)
                      corners[c] ^= (c >> d & 1) << order[d];
                  }
                visit(corners, n_members(reversed) % 2 == 0 ? sign : -sign);
              }
        }
      while (std::next_permutation(order.begin(), order.begin() + n));
    }
  } // namespace

  double
  scaled_determinant(const std::array<Position, 3> &vectors, const unsigned int dim)
  {
    std::array<Position, 3> rows = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (unsigned int d = 0; d < dim; ++d)
      {
        const double norm = length(vectors[d]);
        rows[d]           = {vectors[d][0] / norm, vectors[d][1] / norm, vectors[d][2] / norm};
      }
    const auto &[a, b, c]    = rows;
    const double determinant = a[0] * (b[1] * c[2] - b[2] * c[1]) -
                               a[1] * (b[0] * c[2] - b[2] * c[0]) +
                               a[2] * (b[0] * c[1] - b[1] * c[0]);
    return std::isnan(determinant) ? 0 : determinant;
  }

  GmshMesh::Cell
  make_cell(const Element                   &element,
            const std::vector<Position>     &nodes,
            const std::vector<unsigned int> &vertex_of_node,
            const Cursor                    &cursor)
  {
    const Geometry geometry(element, nodes);
    const Shape   &shape = geometry.shape;
    const auto     fail  = [&](const char *cause) {
      throw InputError(describe(element, nodes, cursor) + cause);
    };

    Numbering vertices{}, best_vertices{}, best_corners{};
    for (unsigned int n = 0; n < shape.n_corners; ++n)
      vertices[n_members(shape.gmsh_nodes[n] - 1)] = vertex_of_node[element.nodes[n]];
    best_vertices.fill(-1);

    const int orientation = geometry.jacobian({0, 1, 2, 3, 4, 5, 6, 7}, false) > 0 ? 1 : -1;
    for_each_symmetry(shape, [&](const Numbering &corners, const int sign) {
      if (sign != orientation)
        return;
      const double jacobian = geometry.jacobian(corners, false);
      if (std::abs(jacobian) < flat_jacobian || geometry.is_lost_in_round_off(corners, jacobian))
        fail(" is degenerate: an edge has no length, or a corner is flat");
      if (jacobian < 0)
        fail(" is not convex");
      if (geometry.is_curved && geometry.jacobian(corners, true) < folded_jacobian)
        fail(folded_cause);

      Numbering candidate{};
      for (unsigned int c = 0; c < shape.n_corners; ++c)
        candidate[c] = vertices[corners[c]];
      if (candidate < best_vertices)
        std::tie(best_vertices, best_corners) = std::tie(candidate, corners);
    });

    GmshMesh::Cell cell{
      {best_vertices.begin(), best_vertices.begin() + shape.n_corners}, {}, element.tag};
    if (geometry.is_curved)
      for (const CornerSet set : output_nodes(shape))
        {
          CornerSet original = 0;
          for (unsigned int c = 0; c < shape.n_corners; ++c)
            original |= (set >> c & 1) << best_corners[c];
          cell.nodes.push_back(geometry.at[original]);
        }
    return cell;
  }

  std::string
  describe(const Element &element, const std::vector<Position> &nodes, const Cursor &cursor)
  {
    const Position &first = nodes[element.nodes[0]];
    double          size  = 0;
    for (const unsigned int node : element.nodes)
      size = std::max(size, length(difference(nodes[node], first)));
    return cursor.place(element.offset) + ": " + element.type->shape->name + ' ' +
           std::to_string(element.tag) + " at " + to_text(first, size);
  }
} // namespace lbrfd::msh
