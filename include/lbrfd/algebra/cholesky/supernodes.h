#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

namespace lbrfd
{
  /// The shape of a Cholesky factor whose columns are grouped into dense panels, in postorder.
  struct Supernodes
  {
    /// Panel s has the columns [first_column[s], first_column[s + 1]).
    std::vector<std::size_t> first_column;

    /// Its rows, ascending from its own columns, are `rows` from first_row[s] to first_row[s + 1].
    std::vector<std::size_t>  first_row;
    std::vector<unsigned int> rows;

    /// Column j of the factor is unknown permutation[j].
    std::vector<unsigned int> permutation;

    std::size_t
    n_panels() const
    {
      return first_column.size() - 1;
    }

    std::size_t
    width(const std::size_t s) const
    {
      return first_column[s + 1] - first_column[s];
    }

    std::size_t
    height(const std::size_t s) const
    {
      return first_row[s + 1] - first_row[s];
    }

    /// The subtree of panel s is the panels from first_descendants()[s] to s.
    std::vector<std::size_t>
    first_descendants() const
    {
      std::vector<std::size_t> first(n_panels());
      std::iota(first.begin(), first.end(), 0);
      for (std::size_t s = 0; s < n_panels(); ++s)
        if (height(s) > width(s))
          {
            const std::size_t row = rows[first_row[s] + width(s)];
            const std::size_t parent =
              std::upper_bound(first_column.begin(), first_column.end(), row) -
              first_column.begin() - 1;
            first[parent] = std::min(first[parent], first[s]);
          }
      return first;
    }
  };

  /// The roots of the subtrees that fill the panels [begin, end).
  inline std::vector<std::size_t>
  roots_within(const std::vector<std::size_t> &first_descendant,
               const std::size_t               begin,
               std::size_t                     end)
  {
    std::vector<std::size_t> roots;
    for (; end > begin; end = first_descendant[end - 1])
      roots.push_back(end - 1);
    return roots;
  }
} // namespace lbrfd
