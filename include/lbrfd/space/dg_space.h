#pragma once

#include <lbrfd/mesh/mesh.h>
#include <lbrfd/space/function_space.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

namespace lbrfd
{
  /// The FunctionSpace on a deal.II mesh: total degree k, or FE_DGQ where cells are not affine.
  template <int dim>
  class DGSpace : public FunctionSpace
  {
  public:
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    DGSpace(Mesh<dim> mesh, unsigned int degree, const Ranks &ranks, unsigned int radial_power = 0);

    /// With the element of another space, as deal.II takes long to make one.
    DGSpace(Mesh<dim> mesh, const DGSpace &other);

    void
    loop(const Workers &workers) const override;

    BasisTable
    basis_at(const std::vector<Coordinates> &unit_points) const override;

    Matrix
    map_points(const std::vector<Coordinates> &unit_points) const override;

    std::vector<std::pair<unsigned int, Coordinates>>
    locate(const Coordinates &point) const override;

    std::vector<CellKey>
    cell_keys() const override;

    Matrix
    prolongation(unsigned int child) const override;

    std::shared_ptr<const FunctionSpace>
    with_refined(const CoarseMesh             &coarse,
                 const std::set<unsigned int> &periodic_directions,
                 const RefinedCells           &refined) const override;

    VertexSpace
    vertex_space() const override;

    const dealii::DoFHandler<dim> &
    dof_handler() const
    {
      return dofs;
    }

    const dealii::Mapping<dim> &
    mapping() const
    {
      return *cell_mapping;
    }

    bool
    is_curved() const
    {
      return mesh.curved_mapping != nullptr;
    }

    /// The cell's number in `layout`.
    unsigned int
    local_number(const Cell &cell) const
    {
      return local_numbers[cell->active_cell_index()];
    }

    CellKey
    key(const Cell &cell) const
    {
      return key_of<dim>(cell, mesh.n_hidden_levels);
    }

    BasisTable
    basis_at(const std::vector<dealii::Point<dim>> &unit_points) const;

  private:
    void
    distribute(const dealii::FiniteElement<dim> &element, const Ranks &ranks);

    void
    number_cells(const Ranks &ranks);

    Mesh<dim>                                   mesh;
    std::shared_ptr<const dealii::Mapping<dim>> cell_mapping;
    dealii::DoFHandler<dim>                     dofs;
    std::vector<unsigned int>                   local_numbers;
    std::vector<Cell>                           local_cells;
  };
} // namespace lbrfd
