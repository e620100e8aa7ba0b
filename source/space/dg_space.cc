#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/point_location.h>
#include <lbrfd/mesh/refinement.h>
#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/space/dg_space.h>

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

#include <boost/serialization/utility.hpp>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// A cell that is skew by this share of its size costs polynomials of total degree nothing.
    constexpr double harmless_skew = 1e-8;

    template <int dim>
    bool
    has_only_parallelepipeds(const Mesh<dim> &mesh)
    {
      for (const auto &cell : mesh.triangulation->active_cell_iterators())
        for (unsigned int v = 0; cell->is_locally_owned() && v < cell->n_vertices(); ++v)
          {
            Point<dim> expected = cell->vertex(0);
            for (unsigned int d = 0; d < dim; ++d)
              expected += ((v >> d) & 1U) * (cell->vertex(1U << d) - cell->vertex(0));
            const double round_off =
              mesh.rules == MeshRules::of_format_1 ? 0 : round_off_at(expected.norm());
            if (expected.distance(cell->vertex(v)) > harmless_skew * cell->diameter() + round_off)
              return false;
          }
      return true;
    }

    template <int dim>
    std::vector<Point<dim>>
    to_points(const std::vector<Coordinates> &coordinates)
    {
      std::vector<Point<dim>> points(coordinates.size());
      for (std::size_t q = 0; q < points.size(); ++q)
        std::copy_n(coordinates[q].begin(), dim, &points[q][0]);
      return points;
    }

    /// A vertex has twins across up to three directions, so three rounds reach the least of them.
    void
    join_twins(Eigen::MatrixXi                        &vertices,
               const std::vector<std::pair<int, int>> &twins,
               const Ranks                            &ranks)
    {
      const auto         of_ranks = ranks.size() == 1 ?
                                      std::vector(1, twins) :
                                      Utilities::MPI::all_gather(ranks.communicator(), twins);
      std::map<int, int> least;
      for (unsigned int round = 0; round < 3; ++round)
        for (const auto &some : of_ranks)
          for (const auto &[a, b] : some)
            {
              int &of_a = least.try_emplace(a, a).first->second,
                  &of_b = least.try_emplace(b, b).first->second;
              of_a = of_b = std::min(of_a, of_b);
            }
      for (int &vertex : vertices.reshaped())
        if (const auto entry = least.find(vertex); entry != least.end())
          vertex = entry->second;
    }

    template <typename Cell>
    types::global_dof_index
    first_dof(const Cell &cell)
    {
      std::vector<types::global_dof_index> indices(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(indices);
      return indices[0];
    }
  } // namespace

  template <int dim>
  DGSpace<dim>::DGSpace(Mesh<dim>          given_mesh,
                        const unsigned int given_degree,
                        const Ranks       &ranks,
                        const unsigned int given_power)
    : mesh(std::move(given_mesh))
    , cell_mapping(mesh.curved_mapping)
    , dofs(*mesh.triangulation)
  {
    if (mesh.triangulation->get_reference_cells().size() != 1)
      throw InputError("the mesh must have cells of one type");
    radial_power = given_power;
    simplex      = !mesh.triangulation->all_reference_cells_are_hyper_cube();
    affine       = !is_curved() && (simplex || !ranks.any(!has_only_parallelepipeds(mesh)));

    if (!is_curved() && simplex)
      cell_mapping = std::make_shared<MappingFE<dim>>(FE_SimplexP<dim>(1));
    else if (!is_curved())
      cell_mapping = std::make_shared<MappingQ<dim>>(1);

    // Mapped polynomials of total degree k lose order unless the mapping is affine.
    if (simplex)
      distribute(SimplexElement<dim>(given_degree, SimplexElement<dim>::Basis::orthonormal), ranks);
    else if (affine)
      distribute(FE_DGP<dim>(given_degree), ranks);
    else
      distribute(FE_DGQLegendre<dim>(given_degree), ranks);
  }

  template <int dim>
  DGSpace<dim>::DGSpace(Mesh<dim> given_mesh, const DGSpace &other)
    : mesh(std::move(given_mesh))
    , cell_mapping(other.cell_mapping)
    , dofs(*mesh.triangulation)
  {
    simplex      = other.simplex;
    affine       = other.affine;
    radial_power = other.radial_power;
    distribute(other.dofs.get_fe(), other.layout.ranks);
  }

  template <int dim>
  void
  DGSpace<dim>::distribute(const FiniteElement<dim> &element, const Ranks &ranks)
  {
    dofs.distribute_dofs(element);
    dimension    = dim;
    is_straight  = !is_curved();
    degree       = element.degree;
    element_name = element.get_name();
    boundary     = mesh.boundary;
    tree = {dim, mesh.triangulation->n_global_coarse_cells() >> (dim * mesh.n_hidden_levels)};
    number_cells(ranks);
    lattice       = find_lattice(*this);
    vertex_values = DGSpace::basis_at(unit_vertices(dim, simplex)).values;
  }

  template <int dim>
  void
  DGSpace<dim>::number_cells(const Ranks &ranks)
  {
    const unsigned int                      n = dofs.get_fe().n_dofs_per_cell();
    std::map<types::global_dof_index, Cell> owned_cells, ghost_cells;
    for (const Cell &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        owned_cells[first_dof(cell)] = cell;
      else if (cell->is_ghost())
        ghost_cells[first_dof(cell)] = cell;

    // A face neighbour of a coarser cell is not active; then all its children are kept as ghosts.
    const auto touches_own_cell = [](const Cell &cell) {
      for (const unsigned int f : cell->face_indices())
        if (!cell->at_boundary(f) || cell->has_periodic_neighbor(f))
          if (const auto other = cell->neighbor_or_periodic_neighbor(f);
              other->has_children() || other->is_locally_owned())
            return true;
      return false;
    };

    IndexSet ghost_dofs(dofs.n_dofs());
    for (const auto &[first, cell] : owned_cells)
      local_cells.push_back(cell);
    for (const auto &[first, cell] : ghost_cells)
      if (touches_own_cell(cell))
        {
          local_cells.push_back(cell);
          ghost_dofs.add_range(first, first + n);
        }
    local_numbers.resize(mesh.triangulation->n_active_cells(), numbers::invalid_unsigned_int);
    for (unsigned int number = 0; number < local_cells.size(); ++number)
      local_numbers[local_cells[number]->active_cell_index()] = number;

    using Utilities::MPI::Partitioner;
    layout = {ranks,
              n,
              ranks.size() == 1 ? std::make_shared<Partitioner>(dofs.n_dofs()) :
                                  std::make_shared<Partitioner>(
                                    dofs.locally_owned_dofs(), ghost_dofs, ranks.communicator())};
  }

  template <int dim>
  Matrix
  DGSpace<dim>::prolongation(const unsigned int child) const
  {
    const FullMatrix<double> &matrix = dofs.get_fe().get_prolongation_matrix(child);
    return Eigen::Map<const Matrix>(&matrix(0, 0), matrix.n(), matrix.m()).transpose();
  }

  template <int dim>
  std::shared_ptr<const FunctionSpace>
  DGSpace<dim>::with_refined(const CoarseMesh             &coarse,
                             const std::set<unsigned int> &periodic_directions,
                             const RefinedCells           &refined) const
  {
    return std::make_shared<DGSpace>(
      make_mesh<dim>(coarse, periodic_directions, layout.ranks, refined), *this);
  }

  template <int dim>
  std::vector<CellKey>
  DGSpace<dim>::cell_keys() const
  {
    std::vector<CellKey> keys(layout.n_owned_cells());
    for (std::size_t cell = 0; cell < keys.size(); ++cell)
      keys[cell] = key(local_cells[cell]);
    return keys;
  }

  template <int dim>
  BasisTable
  DGSpace<dim>::basis_at(const std::vector<Point<dim>> &unit_points) const
  {
    const Matrix empty(unit_points.size(), layout.block_size);
    BasisTable   table{empty, std::vector<Matrix>(dim, empty)};
    for (unsigned int q = 0; q < unit_points.size(); ++q)
      for (unsigned int i = 0; i < layout.block_size; ++i)
        {
          table.values(q, i)            = dofs.get_fe().shape_value(i, unit_points[q]);
          const Tensor<1, dim> gradient = dofs.get_fe().shape_grad(i, unit_points[q]);
          for (unsigned int d = 0; d < dim; ++d)
            table.gradients[d](q, i) = gradient[d];
        }
    return table;
  }

  template <int dim>
  BasisTable
  DGSpace<dim>::basis_at(const std::vector<Coordinates> &unit_points) const
  {
    return basis_at(to_points<dim>(unit_points));
  }

  template <int dim>
  Matrix
  DGSpace<dim>::map_points(const std::vector<Coordinates> &unit_points) const
  {
    FEValues<dim> fe_values(
      mapping(),
      dofs.get_fe(),
      Quadrature<dim>(to_points<dim>(unit_points), std::vector<double>(unit_points.size(), 1.)),
      update_quadrature_points);
    Matrix images(layout.n_owned_cells() * unit_points.size(), dim);
    for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
      {
        fe_values.reinit(local_cells[cell]);
        for (unsigned int q = 0; q < unit_points.size(); ++q)
          for (unsigned int d = 0; d < dim; ++d)
            images(cell * unit_points.size() + q, d) = fe_values.quadrature_point(q)[d];
      }
    return images;
  }

  template <int dim>
  std::vector<std::pair<unsigned int, Coordinates>>
  DGSpace<dim>::locate(const Coordinates &coordinates) const
  {
    const Point<dim> point = to_points<dim>({coordinates})[0];

    std::vector<std::pair<unsigned int, Coordinates>> found;
    for (unsigned int number = 0; number < layout.n_owned_cells(); ++number)
      if (const auto unit_point =
            find_in_cell<dim>(mapping(), is_curved(), local_cells[number], point))
        found.emplace_back(number, *unit_point);
    return found;
  }

  template <int dim>
  VertexSpace
  DGSpace<dim>::vertex_space() const
  {
    DoFHandler<dim> linear(*mesh.triangulation);
    if (simplex)
      linear.distribute_dofs(FE_SimplexP<dim>(1));
    else
      linear.distribute_dofs(FE_Q<dim>(1));

    VertexSpace space;
    space.n_owned_vertices = linear.n_locally_owned_dofs();
    space.vertices.resize(linear.get_fe().n_dofs_per_cell(), local_cells.size());
    for (unsigned int number = 0; number < local_cells.size(); ++number)
      {
        const Cell cell(mesh.triangulation.get(),
                        local_cells[number]->level(),
                        local_cells[number]->index(),
                        &linear);
        for (const unsigned int v : cell->vertex_indices())
          space.vertices(v, number) = cell->vertex_dof_index(v, 0);
      }

    // The functions are continuous across periodic faces too.
    std::vector<std::pair<int, int>> twins;
    const auto number_of = [&](const Cell &cell, const unsigned int vertex_index) {
      unsigned int v = 0;
      while (cell->vertex_index(v) != vertex_index)
        ++v;
      return space.vertices(v, local_number(cell));
    };
    for (unsigned int number = 0; number < layout.n_owned_cells(); ++number)
      for (const unsigned int f : local_cells[number]->face_indices())
        if (const Cell &cell = local_cells[number];
            cell->has_periodic_neighbor(f) && cell->periodic_neighbor(f)->is_active() &&
            cell->periodic_neighbor(f)->level() == cell->level())
          {
            const Cell other = cell->periodic_neighbor(f);
            for (const auto &[v, w] : twin_vertices(cell->face(f),
                                                    other->face(cell->periodic_neighbor_face_no(f)),
                                                    cell->diameter()))
              twins.emplace_back(number_of(cell, v), number_of(other, w));
          }
    join_twins(space.vertices, twins, layout.ranks);

    // The L2 projection on the unit cell, where the basis is orthonormal.
    const Quadrature<dim> rule = gauss_rule<dim>(degree + 1, simplex);
    Matrix                weighted(rule.size(), space.vertices.rows());
    for (unsigned int q = 0; q < rule.size(); ++q)
      for (unsigned int v = 0; v < weighted.cols(); ++v)
        weighted(q, v) = rule.weight(q) * linear.get_fe().shape_value(v, rule.point(q));
    space.embedding = basis_at(rule.get_points()).values.transpose() * weighted;
    return space;
  }

  template class DGSpace<1>;
  template class DGSpace<2>;
  template class DGSpace<3>;
} // namespace lbrfd
