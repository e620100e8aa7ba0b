#include <lbrfd/mesh/refinement.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace lbrfd
{
  namespace
  {
    /// The finest level at each vertex or its periodic twins. p4est balances those by itself.
    template <int dim>
    std::vector<int>
    levels_at_vertices(const dealii::Triangulation<dim> &triangulation)
    {
      std::vector<int> levels(triangulation.n_vertices());
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const unsigned int v : cell->vertex_indices())
          levels[cell->vertex_index(v)] = std::max(levels[cell->vertex_index(v)], cell->level());

      // A corner has twins across each direction.
      for (unsigned int round = 0; round < dim; ++round)
        for (const auto &[here, other] : triangulation.get_periodic_face_map())
          if (const auto &there = other.first; here.first->level() == there.first->level())
            for (const auto &[v, w] : twin_vertices(here.first->face(here.second),
                                                    there.first->face(there.second),
                                                    here.first->diameter()))
              levels[v] = levels[w] = std::max(levels[v], levels[w]);
      return levels;
    }
  } // namespace

  template <int dim>
  void
  refine_cells(dealii::Triangulation<dim> &triangulation,
               const RefinedCells         &refined,
               const bool                  is_periodic,
               const Ranks                &ranks)
  {
    Assert(triangulation.all_reference_cells_are_hyper_cube(), dealii::ExcNotImplemented());
    const bool knows_all_cells = dim == 1 || ranks.size() == 1;
    for (bool goes_on = true; goes_on;)
      {
        const std::vector<int> levels        = knows_all_cells ?
                                                 levels_at_vertices(triangulation) :
                                                 std::vector<int>(triangulation.n_vertices());
        int                    level_at_ends = 0;
        for (const auto &cell : triangulation.active_cell_iterators())
          if (dim == 1 && is_periodic && cell->at_boundary())
            level_at_ends = std::max(level_at_ends, cell->level());

        goes_on = false;
        for (const auto &cell : triangulation.active_cell_iterators())
          if (knows_all_cells || cell->is_locally_owned())
            {
              int least_level = cell->at_boundary() ? level_at_ends : 0;
              for (const unsigned int v : cell->vertex_indices())
                least_level = std::max(least_level, levels[cell->vertex_index(v)] - 1);
              if (cell->level() < least_level || refined.count(key_of<dim>(cell)) > 0)
                {
                  cell->set_refine_flag();
                  goes_on = true;
                }
            }
        if (goes_on = ranks.any(goes_on); goes_on)
          triangulation.execute_coarsening_and_refinement();
      }
  }

  template void
  refine_cells(dealii::Triangulation<1> &, const RefinedCells &, bool, const Ranks &);
  template void
  refine_cells(dealii::Triangulation<2> &, const RefinedCells &, bool, const Ranks &);
  template void
  refine_cells(dealii::Triangulation<3> &, const RefinedCells &, bool, const Ranks &);
} // namespace lbrfd
