#pragma once

#include <lbrfd/mesh/coarse_mesh.h>

#include <deal.II/fe/mapping.h>

#include <optional>

namespace lbrfd
{
  /**
   * The unit coordinates of a point, if the cell holds it.
   * Mapping::transform_real_to_unit_cell() gives up on some curved cells, and on all that are
   * small against their distance from the origin.
   */
  template <int dim>
  std::optional<Coordinates>
  find_in_cell(const dealii::Mapping<dim>                               &mapping,
               bool                                                      is_curved,
               const typename dealii::Triangulation<dim>::cell_iterator &cell,
               const dealii::Point<dim>                                 &point);
} // namespace lbrfd
