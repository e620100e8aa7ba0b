#pragma once

#include <lbrfd/algebra/parallel.h>
#include <lbrfd/mesh/cell_tree.h>

namespace lbrfd
{
  /**
   * Refines these cells of a mesh of hypercubes, and as many more as keep all that touch within one
   * level. The result does not depend on the number of ranks. An interval whose ends are to be
   * joined gets equal cells there.
   */
  template <int dim>
  void
  refine_cells(dealii::Triangulation<dim> &triangulation,
               const RefinedCells         &refined,
               bool                        is_periodic,
               const Ranks                &ranks);

  /// The pairs of vertices that a periodic face joins, if its cells are of one level.
  template <typename Face>
  std::vector<std::pair<unsigned int, unsigned int>>
  twin_vertices(const Face &here, const Face &there, const double cell_size)
  {
    // Mesh generators leave a smaller mismatch than this share of a cell.
    constexpr double tolerance = 1e-5;

    std::vector<std::pair<unsigned int, unsigned int>> twins;
    for (const unsigned int v : here->vertex_indices())
      for (const unsigned int w : there->vertex_indices())
        if ((here->vertex(v) - here->center() - (there->vertex(w) - there->center())).norm() <=
            tolerance * cell_size)
          twins.emplace_back(here->vertex_index(v), there->vertex_index(w));
    return twins;
  }
} // namespace lbrfd
