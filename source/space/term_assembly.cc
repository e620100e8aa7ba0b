#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/space/mesh_loop.h>
#include <lbrfd/space/term_assembly.h>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// MeshWorker::ScratchData would bring in Sacado's headers, which Clang cannot read.
    template <int dim>
    struct Scratch
    {
      Scratch(const DGSpace<dim> &space, const UpdateFlags flags)
        : space(space)
        , flags(flags)
        , face_rule(gauss_rule<dim - 1>(n_gauss_points(space.degree), space.simplex))
        , cell(space.mapping(),
               space.dof_handler().get_fe(),
               gauss_rule<dim>(n_gauss_points(space.degree), space.simplex),
               flags)
        , boundary(space.mapping(), cell.get_fe(), face_rule, flags | update_normal_vectors)
        , face(space.mapping(), cell.get_fe(), face_rule, flags | update_normal_vectors)
      {
      }

      Scratch(const Scratch &other)
        : Scratch(other.space, other.flags)
      {
      }

      const DGSpace<dim>    &space;
      UpdateFlags            flags;
      Quadrature<dim - 1>    face_rule;
      FEValues<dim>          cell;
      FEFaceValues<dim>      boundary;
      FEInterfaceValues<dim> face;
    };

    template <typename Values, typename Worker>
    Matrix
    local_matrix(const Worker &worker, const Values &values, const unsigned int size)
    {
      FullMatrix<double> local(size, size);
      worker(values, local);
      return Eigen::Map<const Matrix>(&local(0, 0), size, size).transpose();
    }
  } // namespace

  void
  require_matching_faces(const FunctionSpace &space)
  {
    if (space.simplex && (space.dimension == 3 || !space.boundary.periodic_ids.empty()))
      throw InputError(
        "a term with a face worker needs hypercubes, or triangles that are not periodic");
  }

  template <int dim>
  CellBlockMatrix
  assemble_term(const DGSpace<dim> &space, const Term<dim> &term)
  {
    using Cell = typename DGSpace<dim>::Cell;

    const unsigned int n = space.layout.block_size;
    CellBlockMatrix    matrix(space.layout);

    const auto cell_worker = [&](const Cell &cell, Scratch<dim> &scratch, Results &results) {
      if (!term.cell_worker)
        return;
      scratch.cell.reinit(cell);
      results.add(
        matrix, {space.local_number(cell)}, local_matrix(term.cell_worker, scratch.cell, n));
    };

    const auto boundary_worker =
      [&](const Cell &cell, const unsigned int face, Scratch<dim> &scratch, Results &results) {
        if (!term.boundary_worker)
          return;
        scratch.boundary.reinit(cell, face);
        results.add(matrix,
                    {space.local_number(cell)},
                    local_matrix(term.boundary_worker, scratch.boundary, n));
      };

    const auto face_worker = [&](const Cell        &cell,
                                 const unsigned int face,
                                 const unsigned int subface,
                                 const Cell        &neighbor,
                                 const unsigned int neighbor_face,
                                 const unsigned int neighbor_subface,
                                 Scratch<dim>      &scratch,
                                 Results           &results) {
      if (!term.face_worker || (cell == neighbor && face > neighbor_face))
        return;
      FEInterfaceValues<dim> &values = scratch.face;
      values.reinit(cell, face, subface, neighbor, neighbor_face, neighbor_subface);
      // The interface numbers its unknowns by their global indices, so one cell's come first.
      std::vector<unsigned int> cells{space.local_number(cell), space.local_number(neighbor)};
      if (values.interface_dof_to_dof_indices(0)[0] == numbers::invalid_unsigned_int)
        std::swap(cells[0], cells[1]);
      cells.resize(values.n_current_interface_dofs() / n);
      results.add(
        matrix, cells, local_matrix(term.face_worker, values, values.n_current_interface_dofs()));
    };

    const DoFHandler<dim> &dofs = space.dof_handler();
    const Scratch<dim>     scratch(space, term.update_flags);
    MeshWorker::mesh_loop(
      dofs.begin_active(),
      dofs.end(),
      cell_worker,
      [](const Results &results) { results.store(); },
      scratch,
      Results(),
      MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
        MeshWorker::assemble_own_interior_faces_once | MeshWorker::assemble_ghost_faces_both,
      boundary_worker,
      face_worker);
    return matrix;
  }

  template CellBlockMatrix
  assemble_term(const DGSpace<1> &, const Term<1> &);
  template CellBlockMatrix
  assemble_term(const DGSpace<2> &, const Term<2> &);
  template CellBlockMatrix
  assemble_term(const DGSpace<3> &, const Term<3> &);
} // namespace lbrfd
