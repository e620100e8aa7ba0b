#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/space/largest_error.h>

#include <numeric>

namespace lbrfd
{
  namespace
  {
    /// The search stays this far inside a cell, as an exact solution may jump or
    /// be singular on a face.
    constexpr double margin = 1e-9;

    /// It visits the first few cells unless their estimates are below this share of what it has.
    constexpr std::size_t first_cells     = 8;
    constexpr double      promising_share = 0.8;

    /// Those show how far the estimates fall short, though a peak between the points of another cell may do
    /// so by the share below. It goes on, up to so many cells, while twice that shortfall would let a cell gain more than this factor.
    constexpr std::size_t max_cells       = 256;
    constexpr double      least_shortfall = 0.08, least_gain = 1.001;

    /// Each round shrinks the box around the best point to 2 of its 8 parts. The grid is within 10%
    /// of the maximum, and that error falls with the square of the box.
    constexpr Eigen::Index n_parts  = 8;
    constexpr unsigned int n_rounds = 2;

    /// Points that crowd towards the ends, as the extrema of polynomials do.
    Array
    chebyshev_points(const Eigen::Index n)
    {
      return 0.5 - (0.5 - margin) * Array::LinSpaced(n, 0, dealii::numbers::PI).cos();
    }

    /// Applies a matrix in each direction to several tensors. The result has a row for each tensor.
    Matrix
    apply_in_each_direction(const std::vector<Matrix> &matrices,
                            Matrix                     values,
                            const Eigen::Index         n_tensors)
    {
      for (const Matrix &matrix : matrices)
        values = Matrix(
          Eigen::Map<const Matrix>(values.data(), matrix.cols(), values.size() / matrix.cols())
            .transpose() *
          matrix.transpose());
      values.resize(n_tensors, values.size() / n_tensors);
      return values;
    }
  } // namespace

  LargestError::LargestError(const Discretization &discretization)
    : discretization(discretization)
  {
    const FunctionSpace &space = *discretization.space;
    const unsigned int   n     = n_gauss_points(space.degree);
    grid                       = chebyshev_points(2 * n + 1);
    for (unsigned int d = 0; d < space.dimension; ++d)
      {
        nodes.emplace_back(Eigen::Map<const Array>(gauss_nodes(n, space.simplex, d).data(), n));
        to_ends.push_back(interpolation(d, chebyshev_points(n)));
        to_grid.push_back(interpolation(d, grid));
      }
  }

  Matrix
  LargestError::interpolation(const unsigned int direction, const Array &points) const
  {
    const Array &x        = nodes[direction];
    Matrix       lagrange = Matrix::Ones(points.size(), x.size());
    for (Eigen::Index j = 0; j < x.size(); ++j)
      for (Eigen::Index m = 0; m < x.size(); ++m)
        if (m != j)
          lagrange.col(j).array() *= (points - x[m]) * (1 / (x[j] - x[m]));
    return lagrange;
  }

  Array
  LargestError::estimates(const Array &errors, const unsigned int n_cells) const
  {
    const Array inside = errors.abs().reshaped(Eigen::AutoSize, n_cells).colwise().maxCoeff();
    return inside.max(
      apply_in_each_direction(to_ends, errors, n_cells).array().abs().rowwise().maxCoeff());
  }

  double
  LargestError::search(const Field  &exact,
                       const double  t,
                       const Vector &u,
                       const Array  &estimates) const
  {
    std::vector<unsigned int> cells(estimates.size());
    std::iota(cells.begin(), cells.end(), 0);
    const auto last = cells.begin() + std::min(max_cells, cells.size());
    std::partial_sort(
      cells.begin(), last, cells.end(), [&](const unsigned int a, const unsigned int b) {
        return estimates[a] > estimates[b];
      });

    double largest = 0, shortfall = least_shortfall;
    for (std::size_t i = 0; i < std::min(max_cells, cells.size()); ++i)
      {
        const double estimate = estimates[cells[i]];
        if (i < first_cells ? estimate <= promising_share * largest :
                              (1 + 2 * shortfall) * estimate <= least_gain * largest)
          break;
        const double found = search_cell(exact, Batch(discretization, cells[i], 1, t), u);
        largest            = std::max(largest, found);
        shortfall          = std::max(shortfall, found / estimate - 1);
      }
    return largest;
  }

  double
  LargestError::search_cell(const Field &exact, const Batch &cell, const Vector &u) const
  {
    // The coordinates and u_h, less their first values, whose size would cost digits.
    const unsigned int dim = nodes.size();
    Matrix             known(cell.weights().size(), dim + 1);
    for (unsigned int d = 0; d < dim; ++d)
      known.col(d) =
        Eigen::Map<const Array>(cell.arguments[component(Variable::x, d)].values, known.rows());
    known.col(dim)                 = cell.values(u);
    const Eigen::RowVectorXd first = known.row(0);
    known.rowwise() -= first;

    std::vector<Array>  points(dim, grid);
    std::vector<Matrix> matrices = to_grid;
    double              largest  = 0;
    for (unsigned int round = 0;; ++round)
      {
        const Matrix there =
          apply_in_each_direction(matrices, known, dim + 1).transpose().rowwise() + first;
        Arguments arguments = cell.arguments;
        for (unsigned int d = 0; d < dim; ++d)
          arguments[component(Variable::x, d)].values = there.col(d).data();
        Array errors(there.rows());
        exact.evaluate(arguments, errors.size(), errors.data());
        errors = (errors - there.col(dim).array()).abs();

        Eigen::Index best = 0;
        largest           = std::max(largest, errors.isFinite().select(errors, 0).maxCoeff(&best));
        if (round == n_rounds)
          return largest;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const Eigen::Index n = points[d].size(), i = best % n;
            best /= n;
            points[d]   = Array(Array::LinSpaced(n_parts + 1,
                                               points[d][std::max<Eigen::Index>(i - 1, 0)],
                                               points[d][std::min(i + 1, n - 1)]));
            matrices[d] = interpolation(d, points[d]);
          }
      }
  }
} // namespace lbrfd
