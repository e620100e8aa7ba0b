#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/lattice.h>

namespace lbrfd
{
  namespace
  {
    /// A vertex that misses its place by this share of a cell changes no result.
    constexpr double harmless_offset = 1e-11;

    /// With fewer cells around a period, two faces would join the same cells.
    constexpr unsigned int least_periodic_cells = 3;

    /// Fills in the cells, and returns whether they all fit the lattice that starts at `origin`.
    template <int dim>
    bool
    place_cells(Lattice &lattice, const DGSpace<dim> &space, const std::array<double, 3> &origin)
    {
      const auto position_of = [&](const auto &cell, const unsigned int d) {
        return std::lround((cell->vertex(0)[d] - origin[d]) / lattice.spacing[d]);
      };

      lattice.cells.resize(space.layout.n_owned_cells());
      for (const auto &cell : space.dof_handler().active_cell_iterators())
        for (unsigned int d = 0; d < dim && cell->is_locally_owned(); ++d)
          {
            Lattice::Cell &placed   = lattice.cells[space.local_number(cell)];
            const long     position = position_of(cell, d), n = lattice.n_cells[d];
            placed.position[d] = position;
            for (const unsigned int v : cell->vertex_indices())
              if (std::abs((cell->vertex(v)[d] - origin[d]) / lattice.spacing[d] -
                           double(position + ((v >> d) & 1U))) > harmless_offset)
                return false;

            for (const unsigned int side : {2 * d, 2 * d + 1})
              {
                const long next = position + (side % 2 == 0 ? -1 : 1);
                if (cell->at_boundary(side) != (next < 0 || next == n))
                  return false;
                if (cell->at_boundary(side) && !cell->has_periodic_neighbor(side))
                  {
                    lattice.boundary_ids[side].insert(cell->face(side)->boundary_id());
                    continue;
                  }
                const auto neighbor = cell->neighbor_or_periodic_neighbor(side);
                if (neighbor->has_children() ||
                    (cell->at_boundary(side) && n < least_periodic_cells))
                  return false;
                for (unsigned int e = 0; e < dim; ++e)
                  if (position_of(neighbor, e) != (e == d ? (next + n) % n : position_of(cell, e)))
                    return false;
                placed.neighbors[side] = space.local_number(neighbor);
              }
          }
      return true;
    }
  } // namespace

  template <int dim>
  std::optional<Lattice>
  find_lattice(const DGSpace<dim> &space)
  {
    if (dim == 1 || space.simplex || !space.has_even_weights())
      return {};
    const Ranks &ranks = space.layout.ranks;

    Lattice               lattice;
    std::array<double, 3> origin{};
    double                n_cells = 1;
    for (unsigned int d = 0; d < dim; ++d)
      {
        double low = HUGE_VAL, high = -HUGE_VAL, width = 0;
        for (const auto &cell : space.dof_handler().active_cell_iterators())
          if (cell->is_locally_owned())
            {
              low   = std::min(low, cell->vertex(0)[d]);
              high  = std::max(high, cell->vertex(1U << d)[d]);
              width = std::max(width, cell->vertex(1U << d)[d] - cell->vertex(0)[d]);
            }
        origin[d]           = ranks.min(low);
        const double length = ranks.max(high) - origin[d],
                     n      = std::round(length / ranks.max(width));
        if (!(n >= 1 && n <= space.layout.n_global_cells()))
          return {};
        lattice.n_cells[d] = static_cast<unsigned int>(n);
        lattice.spacing[d] = length / n;
        n_cells *= n;
      }
    if (n_cells != space.layout.n_global_cells() || ranks.any(!place_cells(lattice, space, origin)))
      return {};

    for (std::set<unsigned int> &ids : lattice.boundary_ids)
      for (const auto &[id, parts] : space.boundary.parts_of_id)
        if (ranks.any(ids.count(id) > 0))
          ids.insert(id);

    // A side must be periodic as a whole, or not at all.
    bool is_mixed = false;
    for (const Lattice::Cell &cell : lattice.cells)
      for (unsigned int d = 0; d < dim; ++d)
        is_mixed |=
          cell.position[d] == 0 && cell.neighbors[2 * d] && !lattice.boundary_ids[2 * d].empty();
    return ranks.any(is_mixed) ? std::nullopt : std::optional(std::move(lattice));
  }

  template std::optional<Lattice>
  find_lattice(const DGSpace<1> &);
  template std::optional<Lattice>
  find_lattice(const DGSpace<2> &);
  template std::optional<Lattice>
  find_lattice(const DGSpace<3> &);
} // namespace lbrfd
