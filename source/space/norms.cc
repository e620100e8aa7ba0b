
#include <lbrfd/space/norms.h>

namespace lbrfd
{
  std::pair<double, double>
  value_range(const Discretization &discretization, const Vector &u)
  {
    const FunctionSpace &space = *discretization.space;
    const Matrix ranges = discretization.collect(0, 2, [&](const Batch &batch, double *range) {
      const Array  inside = batch.values(u);
      const Matrix corners =
        space.vertex_values * space.layout.by_cell(u).middleCols(batch.first_cell, batch.n_cells);
      range[0] = std::min(inside.minCoeff(), corners.minCoeff());
      range[1] = std::max(inside.maxCoeff(), corners.maxCoeff());
    });

    const double infinity  = std::numeric_limits<double>::infinity();
    const bool   has_cells = space.layout.n_owned_cells() > 0;
    return {space.layout.ranks.min(has_cells ? ranges.row(0).minCoeff() : infinity),
            space.layout.ranks.max(has_cells ? ranges.row(1).maxCoeff() : -infinity)};
  }

  std::pair<double, double>
  true_range(const Discretization &discretization, const Vector &u)
  {
    // A peak near a vertex may lie in any of the cells there.
    const unsigned int n_cells    = discretization.layout.n_owned_cells();
    const Ranks       &ranks      = discretization.layout.ranks;
    const std::size_t  n_searched = std::min(n_cells, 1U << discretization.space->dimension);
    std::array<std::vector<std::pair<double, unsigned int>>, 2> extremes;
    extremes.fill(std::vector<std::pair<double, unsigned int>>(n_cells));
    discretization.for_each_batch(0, [&](const Batch &batch) {
      const Array  values = batch.values(u);
      const Matrix corners =
        discretization.space->vertex_values *
        discretization.layout.by_cell(u).middleCols(batch.first_cell, batch.n_cells);
      const Eigen::Index n = values.size() / batch.n_cells;
      for (unsigned int c = 0, cell = batch.first_cell; c < batch.n_cells; ++c, ++cell)
        {
          extremes[0][cell] = {
            -std::min(values.segment(c * n, n).minCoeff(), corners.col(c).minCoeff()), cell};
          extremes[1][cell] = {
            std::max(values.segment(c * n, n).maxCoeff(), corners.col(c).maxCoeff()), cell};
        }
    });

    const auto greatest = [&](std::vector<std::pair<double, unsigned int>> &cells,
                              const double                                  sign) {
      const auto is_nan = [](const auto &cell) { return std::isnan(cell.first); };
      if (ranks.any(std::any_of(cells.begin(), cells.end(), is_nan)))
        return double(NAN);
      std::partial_sort(cells.begin(), cells.begin() + n_searched, cells.end(), std::greater<>());
      double found = -HUGE_VAL;
      for (std::size_t i = 0; i < n_searched; ++i)
        found = std::max({found,
                          cells[i].first,
                          discretization.fine_rule.greatest(
                            sign * Batch(discretization, cells[i].second, 1, 0).values(u))});
      return ranks.max(found);
    };
    const double least = -greatest(extremes[0], -1);
    return {least, greatest(extremes[1], 1)};
  }

  Array
  squared_distances(const Discretization &discretization,
                    const Vector         &u,
                    const Field          &field,
                    const double          t)
  {
    Array squares(discretization.layout.n_owned_cells());
    discretization.for_each_batch(t, [&](const Batch &batch) {
      squares.segment(batch.first_cell, batch.n_cells) =
        batch.cell_integrals((batch.values(u) - batch.evaluate(field)).square());
    });
    return squares;
  }

  ErrorNorms::ErrorNorms(const Discretization &discretization,
                         const FieldPointer   &exact_solution,
                         const MaximumNorm     maximum_norm)
    : discretization(discretization)
    , exact(exact_solution)
    , exact_gradient(gradient_of(*exact, discretization.space->dimension))
  {
    if (maximum_norm == MaximumNorm::true_maximum)
      {
        largest_error.emplace(discretization);
        return;
      }

    const FunctionSpace     &space  = *discretization.space;
    std::vector<Coordinates> points = unit_vertices(space.dimension, space.simplex);
    const double             centre = space.simplex ? 1. / (space.dimension + 1) : 0.5;
    for (Coordinates &point : points)
      for (unsigned int d = 0; d < space.dimension; ++d)
        point[d] += (centre - point[d]) / 12;
    points.push_back({centre, centre, centre});
    corners.coordinates = space.map_points(points);
    corners.weights.setOnes(corners.coordinates.rows());
    corner_basis = space.basis_at(points).values;
  }

  Errors
  ErrorNorms::operator()(const double t, const Vector &u) const
  {
    Array        estimates(discretization.layout.n_owned_cells());
    const Matrix parts = discretization.collect(t, 3, [&](const Batch &batch, double *part) {
      const Array error = batch.values(u) - batch.evaluate(*exact);
      part[0]           = (error.square() * batch.weights()).sum();
      part[1]           = error.abs().maxCoeff();
      if (largest_error)
        estimates.segment(batch.first_cell, batch.n_cells) =
          largest_error->estimates(error, batch.n_cells);
      const std::vector<Array> gradient = batch.gradient(u);
      for (unsigned int d = 0; d < gradient.size(); ++d)
        part[2] +=
          ((gradient[d] - batch.evaluate(*exact_gradient[d])).square() * batch.weights()).sum();
    });

    const Ranks &ranks = discretization.layout.ranks;
    const double elsewhere =
      largest_error ? largest_error->search(*exact, t, u, estimates) : largest_in_corners(t, u);
    return {std::sqrt(ranks.sum(parts.row(0).sum())),
            ranks.max(std::max(parts.row(1).maxCoeff(), elsewhere)),
            std::sqrt(ranks.sum(parts.row(2).sum() + squared_jumps(t, u)))};
  }

  double
  ErrorNorms::largest_in_corners(const double t, const Vector &u) const
  {
    const Matrix values = corner_basis * discretization.layout.by_cell(u).leftCols(
                                           discretization.layout.n_owned_cells());
    return values.size() == 0 ?
             0 :
             (values.reshaped().array() - corners.evaluate(*exact, corners.arguments(t)))
               .abs()
               .maxCoeff();
  }

  double
  ErrorNorms::squared_jumps(const double t, const Vector &u) const
  {
    const GhostAccess ghosts(u);
    const auto        unknowns = discretization.layout.by_cell(u);

    constexpr std::size_t piece_size = 1024;
    Array                 sums = Array::Zero(discretization.interior_faces.size() / piece_size + 1);
    parallel_for_pieces(discretization.interior_faces.size(),
                        piece_size,
                        [&](const std::size_t begin, const std::size_t size) {
                          Eigen::VectorXd jump;
                          for (std::size_t f = begin; f < begin + size; ++f)
                            {
                              const auto &face = discretization.interior_faces[f];
                              jump.noalias() = face.bases[0]->values * unknowns.col(face.cells[0]);
                              jump.noalias() -= face.bases[1]->values * unknowns.col(face.cells[1]);
                              sums[begin / piece_size] +=
                                (jump.array().square() * face.weights).sum();
                            }
                        });

    double sum = sums.sum();
    for (const FaceValues &face : discretization.boundary_faces)
      {
        const Array error =
          (face.sides[0].basis->values * unknowns.col(face.sides[0].cell)).array() -
          face.evaluate(*exact, face.arguments(t));
        sum += (error.square() * face.weights).sum() / face.h;
      }
    return sum;
  }

} // namespace lbrfd
