#pragma once

#include <lbrfd/mesh/gmsh/position.h>

#include <cassert>
#include <vector>

namespace lbrfd::msh
{
  /// A box along the axes, empty at first.
  struct Box
  {
    static constexpr double far = std::numeric_limits<double>::max();

    Position lower{far, far, far}, upper{-far, -far, -far};

    void
    include(const Position &x, const double margin = 0)
    {
      for (unsigned int d = 0; d < 3; ++d)
        {
          lower[d] = std::min(lower[d], x[d] - margin);
          upper[d] = std::max(upper[d], x[d] + margin);
        }
    }

    bool
    meets(const Box &other) const
    {
      for (unsigned int d = 0; d < 3; ++d)
        if (lower[d] > other.upper[d] || upper[d] < other.lower[d])
          return false;
      return true;
    }
  };

  /// The least and the greatest of some numbers.
  struct Range
  {
    double lower = Box::far, upper = -Box::far;

    void
    include(const double x, const double margin = 0)
    {
      lower = std::min(lower, x - margin);
      upper = std::max(upper, x + margin);
    }
  };

  /// The part of a box in which `normal` . x is in the range.
  struct Bounds
  {
    Box      box;
    Position normal;
    Range    range;
  };

  /**
   * A binary tree of faces, which have a `box`, a `centre`, an `inward` normal and a function
   * `extend(bounds)`. Boost's R-tree has only boxes along the axes, and that of one long oblique
   * face or cell may hold much of the mesh.
   */
  template <typename Face>
  class BoxTree
  {
  public:
    explicit BoxTree(const std::vector<Face> &faces)
    {
      assert(!faces.empty());
      std::vector<const Face *> items;
      items.reserve(faces.size());
      for (const Face &face : faces)
        items.push_back(&face);
      nodes.reserve(2 * faces.size());
      build(items.data(), items.data() + items.size());
    }

    /// Calls `visit(face)` for the faces whose bounds pass the test, as all around them must.
    template <typename Test, typename Visitor>
    void
    search(const Test &test, const Visitor &visit) const
    {
      for (std::size_t n = 0; n < nodes.size();)
        if (!test(nodes[n].bounds))
          n += 2 * nodes[n].n_leaves - 1;
        else
          {
            if (nodes[n].n_leaves == 1)
              visit(*nodes[n].largest);
            ++n;
          }
    }

  private:
    /// Halves the faces in the direction in which they spread most.
    void
    build(const Face **const first, const Face **const last)
    {
      const Face *const largest = *std::max_element(first, last, [](const Face *a, const Face *b) {
        return length(difference(a->box.upper, a->box.lower)) <
               length(difference(b->box.upper, b->box.lower));
      });
      Node node{{{}, largest->inward, {}}, static_cast<std::size_t>(last - first), largest};
      Box  centres;
      std::for_each(first, last, [&](const Face *face) {
        face->extend(node.bounds);
        centres.include(face->centre);
      });
      nodes.push_back(node);
      if (node.n_leaves == 1)
        return;

      const Position     spread = difference(centres.upper, centres.lower);
      const auto         d      = std::max_element(spread.begin(), spread.end()) - spread.begin();
      const Face **const middle = first + node.n_leaves / 2;
      std::nth_element(first, middle, last, [&](const Face *a, const Face *b) {
        return a->centre[d] < b->centre[d];
      });
      build(first, middle);
      build(middle, last);
    }

    struct Node
    {
      Bounds      bounds;
      std::size_t n_leaves;
      const Face *largest;
    };

    /// Each node is followed by its descendants.
    std::vector<Node> nodes;
  };
} // namespace lbrfd::msh
