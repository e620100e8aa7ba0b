#pragma once

#include <lbrfd/space/gmsh/position.h>

#include <cassert>
#include <numeric>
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

  /**
   * A binary tree of boxes. Unlike Boost's R-tree, it lets any test prune the search. A thin
   * oblique cell needs that, as its own box may hold much of the mesh.
   */
  class BoxTree
  {
  public:
    explicit BoxTree(const std::vector<Box> &boxes)
    {
      assert(!boxes.empty());
      std::vector<std::size_t> items(boxes.size());
      std::iota(items.begin(), items.end(), 0);
      nodes.reserve(2 * boxes.size());
      build(boxes, items.data(), items.data() + items.size());
    }

    /// Calls `visit(index)` for the boxes that pass the test, as all boxes around them must.
    template <typename Test, typename Visitor>
    void
    search(const Test &test, const Visitor &visit) const
    {
      for (std::size_t n = 0; n < nodes.size();)
        if (!test(nodes[n].box))
          n += 2 * nodes[n].n_leaves - 1;
        else
          {
            if (nodes[n].n_leaves == 1)
              visit(nodes[n].first_item);
            ++n;
          }
    }

  private:
    /// Halves the items across the longest side of their box.
    void
    build(const std::vector<Box> &boxes, std::size_t *const first, std::size_t *const last)
    {
      Node node{{}, static_cast<std::size_t>(last - first), *first};
      for (const std::size_t *item = first; item != last; ++item)
        {
          node.box.include(boxes[*item].lower);
          node.box.include(boxes[*item].upper);
        }
      nodes.push_back(node);
      if (node.n_leaves == 1)
        return;

      const Position     sides  = difference(node.box.upper, node.box.lower);
      const auto         d      = std::max_element(sides.begin(), sides.end()) - sides.begin();
      std::size_t *const middle = first + node.n_leaves / 2;
      std::nth_element(first, middle, last, [&](const std::size_t a, const std::size_t b) {
        return boxes[a].lower[d] + boxes[a].upper[d] < boxes[b].lower[d] + boxes[b].upper[d];
      });
      build(boxes, first, middle);
      build(boxes, middle, last);
    }

    struct Node
    {
      Box         box;
      std::size_t n_leaves, first_item;
    };

    /// Each node is followed by its descendants.
    std::vector<Node> nodes;
  };
} // namespace lbrfd::msh
