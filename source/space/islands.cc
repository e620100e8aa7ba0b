#include <lbrfd/space/islands.h>

#include <Eigen/QR>
#include <boost/pending/disjoint_sets.hpp>

namespace lbrfd
{
  namespace
  {
    /// By dimension: u is taken as linear on so many pieces across a cell for each degree.
    constexpr std::array<unsigned int, 3> pieces_per_degree = {16, 3, 2};

    /// A region below this share of a piece is not resolved. It is a ripple, or a sliver that the jump between two cells has cut off.
    constexpr double share_of_sliver = 0.5;

    /// Unit coordinates within this are equal.
    constexpr double round_off_in_cell = 1e-8;

    /// The share of a simplex on which the linear function with these values at its corners is positive.
    double
    positive_share(const std::array<double, 4> &values, const unsigned int n_corners)
    {
      const auto [least, greatest] =
        std::minmax_element(values.begin(), values.begin() + n_corners);
      if (*greatest <= 0 || *least >= 0)
        return *greatest > 0 ? 1 : 0;

      // The zero on the edge between the two cuts it into two simplices.
      const double          cut  = *greatest / (*greatest - *least);
      std::array<double, 4> near = values, far = values;
      near[least - values.begin()] = far[greatest - values.begin()] = 0;
      return cut * positive_share(near, n_corners) + (1 - cut) * positive_share(far, n_corners);
    }

    /// Finds the parts of the regions within each cell, on a lattice, and which of them meet on the faces.
    class IslandSearch
    {
    public:
      IslandSearch(const Discretization &discretization, const Vector &u)
        : space(*discretization.space)
        , lattice(make_lattice(
            space.dimension, space.simplex, pieces_per_degree[space.dimension - 1] * space.degree))
        , simplices(simplices_of(lattice, space.dimension))
        , vertices(lattice.vertices.size(), space.dimension)
        , labels(space.layout.n_local_cells())
      {
        for (Eigen::Index v = 0; v < vertices.rows(); ++v)
          for (unsigned int d = 0; d < space.dimension; ++d)
            vertices(v, d) = lattice.vertices[v][d];
        const Matrix basis = space.basis_at(lattice.vertices).values;
        unit_coordinates   = basis.householderQr().solve(vertices);
        const Matrix images =
          space.has_even_weights() ? Matrix() : space.map_points(lattice.vertices);
        const Array volumes = discretization.cell_volumes();

        const GhostAccess ghosts(u);
        for (unsigned int cell = 0; cell < labels.size(); ++cell)
          {
            const Array values = basis * space.layout.by_cell(u).col(cell);
            label(cell, values);
            if (cell < space.layout.n_owned_cells() && !labels[cell].empty())
              measure(cell, values, volumes[cell], images);
          }
        for (const Discretization::InteriorFace &face : discretization.interior_faces)
          for (unsigned int side = 0;
               side < 2 && !labels[face.cells[0]].empty() && !labels[face.cells[1]].empty();
               ++side)
            join(face, side);
      }

      /// The parts are named by their cells, and by one of their vertices.
      struct Part
      {
        std::size_t name;
        double      size, size_of_piece;
      };
      std::vector<Part>                       parts;
      std::vector<std::array<std::size_t, 2>> meetings;

    private:
      static constexpr int outside = -1;

      std::size_t
      name_of(const unsigned int cell, const Eigen::Index vertex) const
      {
        return space.layout.global_cell(cell) * vertices.rows() + label_of(cell, vertex);
      }

      int
      label_of(const unsigned int cell, const Eigen::Index vertex) const
      {
        return labels[cell][labels[cell].size() == 1 ? 0 : vertex];
      }

      void
      label(const unsigned int cell, const Array &values)
      {
        if ((values > 0).all())
          labels[cell] = {0};
        if ((values > 0).all() || !(values > 0).any())
          return;
        boost::disjoint_sets_with_storage<> sets(values.size());
        for (const std::vector<unsigned int> &simplex : simplices)
          for (const std::size_t a : simplex)
            for (const std::size_t b : simplex)
              if (a < b && values[a] > 0 && values[b] > 0)
                sets.union_set(a, b);
        for (std::size_t v = 0; v < std::size_t(values.size()); ++v)
          labels[cell].push_back(values[v] > 0 ? int(sets.find_set(v)) : outside);
      }

      void
      measure(const unsigned int cell,
              const Array       &values,
              const double       volume,
              const Matrix      &images)
      {
        const double size_of_piece = volume / double(lattice.cells.size());
        if (labels[cell].size() == 1)
          return parts.push_back({name_of(cell, 0), volume, size_of_piece});

        std::map<std::size_t, double> shares;
        double                        whole = 0;
        for (const std::vector<unsigned int> &simplex : simplices)
          {
            std::array<double, 4> at_corners{};
            for (std::size_t c = 0; c < simplex.size(); ++c)
              at_corners[c] = values[simplex[c]];
            double weight = 1;
            if (images.size() > 0)
              {
                const Matrix corners =
                  images.middleRows(cell * vertices.rows(), vertices.rows())(simplex, Eigen::all);
                weight = std::abs((corners.bottomRows(space.dimension).rowwise() - corners.row(0))
                                    .determinant()) *
                         space.radial_weight(corners.col(0).mean());
              }
            whole += weight;
            if (const auto top =
                  std::max_element(at_corners.begin(), at_corners.begin() + simplex.size());
                *top > 0)
              shares[name_of(cell, simplex[top - at_corners.begin()])] +=
                weight * positive_share(at_corners, simplex.size());
          }
        for (const auto &[name, share] : shares)
          parts.push_back({name, volume * share / whole, size_of_piece});
      }

      /// Each vertex of one side that lies on the face meets the nearest one of the other.
      void
      join(const Discretization::InteriorFace &face, const unsigned int side)
      {
        const unsigned int own = face.cells[side], other = face.cells[1 - side];
        if (labels[own].size() == 1 && labels[other].size() == 1)
          return meetings.push_back({name_of(own, 0), name_of(other, 0)});

        // The face's points give the affine map between the unit coordinates of its sides.
        const Matrix here                     = face.bases[side]->values * unit_coordinates,
                     there                    = face.bases[1 - side]->values * unit_coordinates;
        const Eigen::RowVectorXd centre       = here.colwise().mean(),
                                 other_centre = there.colwise().mean();
        Eigen::CompleteOrthogonalDecomposition<Matrix> plane;
        plane.setThreshold(round_off_in_cell).compute(here.rowwise() - centre);
        const Matrix offsets   = vertices.rowwise() - centre,
                     off_plane = offsets - offsets * plane.solve(Matrix(here.rowwise() - centre)),
                     images =
                       (offsets * plane.solve(Matrix(there.rowwise() - other_centre))).rowwise() +
                       other_centre;
        for (Eigen::Index v = 0; v < vertices.rows(); ++v)
          if (label_of(own, v) != outside && off_plane.row(v).isZero(round_off_in_cell) &&
              (images.row(v).array() - 0.5).abs().maxCoeff() < 0.5 + round_off_in_cell)
            {
              Eigen::Index nearest = 0;
              (vertices.rowwise() - images.row(v)).rowwise().squaredNorm().minCoeff(&nearest);
              if (label_of(other, nearest) != outside)
                if (const std::array meeting{name_of(own, v), name_of(other, nearest)};
                    meetings.empty() || meetings.back() != meeting)
                  meetings.push_back(meeting);
            }
      }

      const FunctionSpace                         &space;
      const CoarseMesh                             lattice;
      const std::vector<std::vector<unsigned int>> simplices;

      /// A row for each vertex of the lattice, and a column with the unknowns of each unit coordinate.
      Matrix vertices, unit_coordinates;

      /// For each cell, the ghosts too, a vertex of the part to which each vertex belongs. A cell within a region has one for all, and one outside has none.
      std::vector<std::vector<int>> labels;
    };
  } // namespace

  std::vector<double>
  island_sizes(const Discretization &discretization, const Vector &u)
  {
    const Ranks                                 &ranks = discretization.layout.ranks;
    const IslandSearch                           search(discretization, u);
    const std::vector<IslandSearch::Part>        parts = ranks.all_gather(search.parts);
    std::unordered_map<std::size_t, std::size_t> numbers;
    for (const IslandSearch::Part &part : parts)
      numbers.emplace(part.name, numbers.size());

    boost::disjoint_sets_with_storage<> sets(parts.size());
    for (const auto &[a, b] : ranks.all_gather(search.meetings))
      if (numbers.count(a) > 0 && numbers.count(b) > 0)
        sets.union_set(numbers[a], numbers[b]);

    std::vector<double> sizes(parts.size()), least_sizes(parts.size(), HUGE_VAL), kept;
    for (std::size_t p = 0; p < parts.size(); ++p)
      {
        const std::size_t island = sets.find_set(p);
        sizes[island] += parts[p].size;
        least_sizes[island] =
          std::min(least_sizes[island], share_of_sliver * parts[p].size_of_piece);
      }
    for (std::size_t island = 0; island < parts.size(); ++island)
      if (sizes[island] > least_sizes[island])
        kept.push_back(sizes[island]);
    std::sort(kept.rbegin(), kept.rend());
    return kept;
  }
} // namespace lbrfd
