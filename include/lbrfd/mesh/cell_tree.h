#pragma once

#include <deal.II/grid/tria.h>

#include <cstdint>
#include <unordered_set>

namespace lbrfd
{
  /// Names a cell on any number of ranks. CellId will not do: under p4est it numbers the coarse
  /// cells in another order.
  using CellKey = std::uint64_t;

  /// The cells that have children, which are all that sets a refined mesh apart
  /// from its coarse one.
  using RefinedCells = std::unordered_set<CellKey>;

  /**
   * The keys of all cells that refinement can make. A key is path * n_roots + root. In
   * the base 2^dim the path is a 1 and then the numbers of the children, from the finest
   * level to the coarsest.
   */
  struct CellTree
  {
    unsigned int  dim     = 0;
    std::uint64_t n_roots = 0;

    unsigned int
    n_children() const
    {
      return 1U << dim;
    }

    /// The finest level that has keys.
    unsigned int
    last_level() const;

    unsigned int
    level(CellKey key) const;

    CellKey
    ancestor(CellKey key, unsigned int of_level) const;

    CellKey
    child(CellKey key, unsigned int number) const;

    /// The child of its ancestor on this level that a cell lies in.
    unsigned int
    child_number(CellKey key, unsigned int of_level) const;

    /// All ancestors of these cells.
    RefinedCells
    ancestors(const std::vector<CellKey> &keys) const;
  };

  /// If the coarse cells have come from `n_hidden_levels` refinements, the key counts those too.
  template <int dim>
  CellKey
  key_of(typename dealii::Triangulation<dim>::cell_iterator cell, unsigned int n_hidden_levels = 0);
} // namespace lbrfd
