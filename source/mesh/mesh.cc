#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/mesh.h>
#include <lbrfd/mesh/refinement.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// Mesh generators leave these errors: in a plane, over the mesh's extent, and between the
    /// vertices of periodic faces, over the cell's size.
    constexpr double flatness          = 1e-9;
    constexpr double periodic_mismatch = 1e-6;

    template <int dim>
    using FacePair = GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>;

    template <int dim>
    std::shared_ptr<Triangulation<dim>>
    make_empty_triangulation(const bool simplex, const Ranks &ranks)
    {
      if (ranks.size() == 1)
        return std::make_shared<Triangulation<dim>>();
      if constexpr (dim > 1)
        if (!simplex)
          {
            // Unless deal.II has started MPI, p4est would log all that it does.
            if (p4est_package_id < 0)
              p4est_init(nullptr, SC_LP_SILENT);
            return std::make_shared<parallel::distributed::Triangulation<dim>>(
              ranks.communicator());
          }
      using Shared = parallel::shared::Triangulation<dim>;
      return std::make_shared<Shared>(
        ranks.communicator(), Triangulation<dim>::none, false, Shared::partition_zorder);
    }

    template <int dim>
    void
    create_cells(Triangulation<dim> &triangulation, const CoarseMesh &coarse)
    {
      std::vector<Point<dim>> vertices(coarse.vertices.size());
      for (std::size_t v = 0; v < vertices.size(); ++v)
        for (unsigned int d = 0; d < dim; ++d)
          vertices[v][d] = coarse.vertices[v][d];
      std::vector<CellData<dim>> cells(coarse.cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        cells[c].vertices = coarse.cells[c];
      if (!coarse.simplex)
        GridTools::consistently_order_cells(cells);
      triangulation.create_triangulation(vertices, cells, {});
    }

    /// The smallest and the largest coordinate of the vertices in a direction.
    std::array<double, 2>
    extent(const CoarseMesh &coarse, const unsigned int direction)
    {
      const auto [low, high] = std::minmax_element(
        coarse.vertices.begin(),
        coarse.vertices.end(),
        [&](const Coordinates &a, const Coordinates &b) { return a[direction] < b[direction]; });
      return {(*low)[direction], (*high)[direction]};
    }

    /// 0 or 1 for a face in the lowest or highest plane across a direction, else -1.
    template <typename Face>
    int
    end_of(const Face &face, const unsigned int direction, const std::array<double, 2> &ends)
    {
      for (const int end : {0, 1})
        {
          double distance = 0;
          for (const unsigned int v : face->vertex_indices())
            distance = std::max(distance, std::abs(face->vertex(v)[direction] - ends[end]));
          if (distance <= flatness * (ends[1] - ends[0]) + round_off_at(ends[end]))
            return end;
        }
      return -1;
    }

    /// Gives one boundary id to all faces that lie in the same parts, and are periodic or not.
    template <int dim>
    BoundaryParts
    mark_boundary(Triangulation<dim>                                  &triangulation,
                  const CoarseMesh                                    &coarse,
                  const std::map<unsigned int, std::array<double, 2>> &periodic_extents)
    {
      BoundaryParts boundary;
      boundary.names = coarse.part_names;
      std::map<std::pair<std::vector<int>, bool>, unsigned int> ids;
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            {
              std::vector<unsigned int> vertices;
              for (const unsigned int v : face->vertex_indices())
                vertices.push_back(face->vertex_index(v));
              std::sort(vertices.begin(), vertices.end());
              const auto             tagged = coarse.face_parts.find(vertices);
              const std::vector<int> parts =
                tagged == coarse.face_parts.end() ? std::vector<int>() : tagged->second;
              const bool periodic = std::any_of(
                periodic_extents.begin(), periodic_extents.end(), [&](const auto &entry) {
                  return end_of(face, entry.first, entry.second) >= 0;
                });

              const unsigned int id = ids.try_emplace({parts, periodic}, ids.size()).first->second;
              face->set_boundary_id(id);
              boundary.parts_of_id[id] = parts;
              if (periodic)
                boundary.periodic_ids.insert(id);
            }
      return boundary;
    }

    /// GridTools::collect_periodic_faces() knows neither simplices nor refined cells.
    template <int dim>
    std::vector<FacePair<dim>>
    opposite_faces(const Triangulation<dim>    &triangulation,
                   const unsigned int           direction,
                   const std::array<double, 2> &ends)
    {
      struct Face
      {
        typename Triangulation<dim>::cell_iterator cell;
        unsigned int                               number;
      };
      // The faces are sorted along a skew line, on which distinct centres seldom meet.
      const Point<3>                             skew(1, 0.7548776662, 0.5698402910);
      std::array<std::multimap<double, Face>, 2> faces;
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const unsigned int f : cell->face_indices())
          if (const int end = cell->at_boundary(f) ? end_of(cell->face(f), direction, ends) : -1;
              end >= 0)
            {
              double position = 0;
              for (unsigned int d = 0; d < dim; ++d)
                position += d == direction ? 0 : skew[d] * cell->face(f)->center()[d];
              faces[end].insert({position, {cell, f}});
            }

      std::vector<FacePair<dim>> pairs;
      const Tensor<1, dim>       period = (ends[1] - ends[0]) * Point<dim>::unit_vector(direction);
      for (const auto &[position, low] : faces[0])
        {
          const double tolerance = periodic_mismatch * low.cell->minimum_vertex_distance() +
                                   round_off_at(low.cell->center().norm());
          for (auto entry = faces[1].lower_bound(position - 3 * tolerance);
               entry != faces[1].upper_bound(position + 3 * tolerance);
               ++entry)
            {
              const Face &high       = entry->second;
              const auto  low_face   = low.cell->face(low.number),
                         high_face   = high.cell->face(high.number);
              unsigned int n_matches = 0;
              for (const unsigned int v : low_face->vertex_indices())
                for (const unsigned int w : high_face->vertex_indices())
                  n_matches +=
                    high_face->vertex(w).distance(low_face->vertex(v) + period) <= tolerance ? 1 :
                                                                                               0;
              if (n_matches != low_face->n_vertices())
                continue;

#if DEAL_II_VERSION_GTE(9, 6, 0)
              // Only p4est reads the orientation; face integrals match points by position.
              auto orientation = ReferenceCell::default_combined_face_orientation();
              if constexpr (dim > 1)
                if (low.cell->reference_cell().is_hyper_cube())
                  orientation = GridTools::orthogonal_equality(low_face, high_face, direction)
                                  .value_or(orientation);
#else
              std::bitset<3> orientation(1);
              if constexpr (dim > 1)
                if (low.cell->reference_cell().is_hyper_cube())
                  GridTools::orthogonal_equality(orientation, low_face, high_face, direction);
#endif
              pairs.push_back({{low.cell, high.cell},
                               {low.number, high.number},
                               orientation,
                               FullMatrix<double>()});
            }
        }
      if (pairs.empty() || pairs.size() != faces[0].size() || pairs.size() != faces[1].size())
        throw InputError(std::string("the mesh cannot be periodic in ") + "xyz"[direction] +
                         ": it needs flat ends with matching faces, but of the " +
                         std::to_string(faces[0].size()) + " and " +
                         std::to_string(faces[1].size()) + " faces there, " +
                         std::to_string(pairs.size()) + " match");
      return pairs;
    }
  } // namespace

  template <int dim>
  Mesh<dim>
  make_mesh(const CoarseMesh             &coarse,
            const std::set<unsigned int> &periodic_directions,
            const Ranks                  &ranks,
            const RefinedCells           &refined)
  {
    if (dim == 3 && coarse.simplex && coarse.n_refinements > 0)
      {
        Mesh<dim> mesh = make_mesh<dim>(refine_tetrahedra(coarse), periodic_directions, ranks);
        if (coarse.rules == MeshRules::of_format_1)
          mesh.n_hidden_levels = coarse.n_refinements;
        return mesh;
      }

    const auto triangulation = make_empty_triangulation<dim>(coarse.simplex, ranks);
    create_cells(*triangulation, coarse);

    std::map<unsigned int, std::array<double, 2>> periodic_extents;
    for (const unsigned int direction : periodic_directions)
      periodic_extents[direction] = extent(coarse, direction);
    const BoundaryParts boundary = mark_boundary(*triangulation, coarse, periodic_extents);

    // p4est must know of periodicity before it refines; deal.II cannot refine periodic simplices.
    const bool refine_first = coarse.simplex || dim == 1;
    const auto refine       = [&] {
      triangulation->refine_global(coarse.n_refinements);
      if (!refined.empty())
        refine_cells(*triangulation, refined, !periodic_directions.empty(), ranks);
    };
    if (refine_first)
      refine();
    std::vector<FacePair<dim>> pairs;
    for (const auto &[direction, ends] : periodic_extents)
      for (const FacePair<dim> &pair : opposite_faces(*triangulation, direction, ends))
        pairs.push_back(pair);
    if (!pairs.empty())
      triangulation->add_periodicity(pairs);
    if (!refine_first)
      refine();

    return {triangulation,
            coarse.shape ? make_curved_mapping<dim>(coarse) : nullptr,
            boundary,
            coarse.rules};
  }

  template Mesh<1>
  make_mesh(const CoarseMesh &,
            const std::set<unsigned int> &,
            const Ranks &,
            const RefinedCells &);
  template Mesh<2>
  make_mesh(const CoarseMesh &,
            const std::set<unsigned int> &,
            const Ranks &,
            const RefinedCells &);
  template Mesh<3>
  make_mesh(const CoarseMesh &,
            const std::set<unsigned int> &,
            const Ranks &,
            const RefinedCells &);
} // namespace lbrfd
