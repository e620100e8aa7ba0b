#include <lbrfd/mesh/gmsh/mixed_cells.h>

#include <algorithm>

namespace lbrfd::msh
{
  namespace
  {
    /// Gmsh's numbers for the triangles of order 1, 2 and 3. Beyond 2 only the corners are used.
    constexpr std::array<int, 3> triangle_types = {2, 9, 21};

    /// Two cuts whose merits differ by less than this share are equally good.
    constexpr double equal_merit = 1e-6;

    /// The corner, 0 or 1, from which the diagonal starts that leaves the stouter triangles.
    /// Neither the numbering nor the orientation decides it.
    unsigned int
    start_of_diagonal(const Element &quadrilateral, const std::vector<Position> &nodes)
    {
      const auto corner = [&](const unsigned int c) { return nodes[quadrilateral.nodes[c % 4]]; };
      const auto normal = cross(difference(corner(2), corner(0)), difference(corner(3), corner(1)));

      // The lesser height of the two triangles over their common side, which is
      // negative for a fold.
      const auto merit = [&](const unsigned int c) {
        const Position diagonal = difference(corner(c + 2), corner(c));
        return std::min(dot(normal, cross(difference(corner(c + 1), corner(c)), diagonal)),
                        dot(normal, cross(diagonal, difference(corner(c + 3), corner(c))))) /
               dot(diagonal, diagonal);
      };
      if (std::abs(merit(0) - merit(1)) > equal_merit * std::abs(merit(0)))
        return merit(0) > merit(1) ? 0 : 1;

      // No edge of a regular mesh is at right angles to this direction.
      const auto reach = [&](const unsigned int c) {
        return std::abs(dot(difference(corner(c + 2), corner(c)), {1, 0.618, 0}));
      };
      return reach(0) < reach(1) ? 0 : 1;
    }

    /// The centre of a quadrilateral of order 2. With 8 nodes it lies where their
    /// shape functions put it.
    unsigned int
    centre_of(const Element &quadrilateral, std::vector<Position> &nodes)
    {
      if (quadrilateral.nodes.size() == 9)
        return quadrilateral.nodes[8];
      Position centre{};
      for (unsigned int n = 0; n < 8; ++n)
        for (unsigned int d = 0; d < 3; ++d)
          centre[d] += (n < 4 ? -0.25 : 0.5) * nodes[quadrilateral.nodes[n]][d];
      nodes.push_back(centre);
      return nodes.size() - 1;
    }

    /// The node halfway along the diagonal from corner c. It leaves the straight line as far as the
    /// centre leaves the mean of the corners, so that a straight cell gives straight triangles.
    unsigned int
    add_middle(const Element &quadrilateral, const unsigned int c, std::vector<Position> &nodes)
    {
      Position middle = nodes[centre_of(quadrilateral, nodes)];
      for (unsigned int n = 0; n < 4; ++n)
        for (unsigned int d = 0; d < 3; ++d)
          middle[d] += (n % 2 == c ? 0.25 : -0.25) * nodes[quadrilateral.nodes[n]][d];
      nodes.push_back(middle);
      return nodes.size() - 1;
    }
  } // namespace

  void
  unify_plane_cells(Contents &contents)
  {
    const auto has_corners = [](const unsigned int n) {
      return [n](const Element &element) {
        return element.type->shape->dim == 2 && element.type->shape->n_corners == n;
      };
    };
    if (std::none_of(contents.elements.begin(), contents.elements.end(), has_corners(3)))
      return;

    std::vector<Element> elements;
    for (Element &element : contents.elements)
      if (!has_corners(4)(element))
        elements.push_back(std::move(element));
      else
        {
          const unsigned int order  = std::min(element.type->order, 3U),
                             start  = start_of_diagonal(element, contents.nodes);
          const unsigned int middle = order == 2 ? add_middle(element, start, contents.nodes) : 0;
          for (const unsigned int c : {start, start + 2})
            {
              const auto node = [&](const unsigned int first, const unsigned int i) {
                return element.nodes[first + i % 4];
              };
              Element &half = elements.emplace_back(element);
              half.type     = find_element_type(triangle_types[order - 1]);
              half.nodes    = {node(0, c), node(0, c + 1), node(0, c + 2)};
              if (order == 2)
                half.nodes.insert(half.nodes.end(), {node(4, c), node(4, c + 1), middle});
            }
        }
    contents.elements = std::move(elements);
  }
} // namespace lbrfd::msh
