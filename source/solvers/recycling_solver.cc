#include <lbrfd/algebra/stalled_solver.h>
#include <lbrfd/algebra/tall_matrix.h>
#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/solvers/recycling_solver.h>

#include <Eigen/QR>

#include <random>
#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// The power iteration for the contraction takes at most so many steps. An error that the
    /// inverse cannot reduce then outweighs the rest, even among 1e10 unknowns.
    constexpr unsigned int max_power_steps = 4;

    /// A given direction has less than this times its mean share of a random vector once in 1000.
    constexpr double unlikely_share = 1e-3;

    /// The inverse contracts, so an error that falls by less than the first factor is round-off in
    /// b or in K x, if it is small. One that falls by less than the second is a failure.
    constexpr double slow_reduction    = 0.5;
    constexpr double stalled_reduction = 0.9;

    /// A refinement aims beyond the tolerance, so that its direction serves later solves too.
    constexpr double refinement_share = 0.05;

    /// A direction joins the basis if this share of its energy is new. Less
    /// would magnify round-off.
    constexpr double least_new_energy = 0.1;
  } // namespace

  void
  fail_by_stalling(const double relative_error)
  {
    std::ostringstream message;
    message << "the linear solver stalls at a relative error of " << relative_error
            << "; the cells or the coefficients differ too much in size for double precision";
    throw StalledSolver(message.str());
  }

  RecyclingSolver::RecyclingSolver(const MixedOperator &A,
                                   const double         shift,
                                   Inverse              inverse,
                                   const Accuracy      &accuracy)
    : A(A)
    , shift(shift)
    , layout(A.layout())
    , inverse(std::move(inverse))
    , accuracy(accuracy)
    , probes(layout.partitioner->locally_owned_size(), n_probes)
    , probe_images(probes.rows(), n_probes)
    , basis(probes.rows(), capacity)
    , residual(layout.make_vector())
    , direction(residual)
    , image(residual)
  {
    Assert(shift > 0, dealii::ExcMessage("K must be positive definite."));
    std::mt19937_64                  generator(layout.ranks.index());
    std::normal_distribution<double> gaussian;
    Vector                           root_mass = layout.make_vector(), z = root_mass;
    for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
      layout.by_cell(root_mass).col(cell) = A.mass->block(cell).diagonal().cwiseSqrt();

    for (unsigned int j = 0; j < n_probes; ++j)
      {
        owned(z) = owned(root_mass).unaryExpr(
          [&](const double scale) { return scale * gaussian(generator); });
        this->inverse(z, accuracy.of_probes);
        A.vmult(image, z, shift);
        probes.col(j)       = owned(z);
        probe_images.col(j) = owned(image);
      }
  }

  double
  RecyclingSolver::contraction() const
  {
    // The start must not come from the inverse, as the probes do: they lack the very directions in
    // which it is too small, and so cannot see an error there.
    std::mt19937_64                  generator(layout.ranks.size() + layout.ranks.index());
    std::normal_distribution<double> gaussian;
    Vector                           error = layout.make_vector(), found = error;
    for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
      layout.by_cell(error).col(cell) = A.mass->block(cell).diagonal().unaryExpr(
        [&](const double mass) { return gaussian(generator) / std::sqrt(mass); });

    // Each direction has a weight of about 1 in this error.
    double size = A.mass->norm(error), factor = 1;
    for (unsigned int step = 0; step < max_power_steps && size > unlikely_share; ++step)
      {
        A.vmult(found, error, shift);
        inverse(found, accuracy.of_probes);
        error -= found;
        const double previous_size = std::exchange(size, A.mass->norm(error));
        factor                     = size / previous_size;
      }
    return factor;
  }

  void
  RecyclingSolver::solve(Vector &x, const Vector &b, const double tolerance)
  {
    if (n_basis + 2 > capacity)
      compress();

    Eigen::VectorXd coordinates = inner_products(basis.leftCols(n_basis), b, layout.ranks);
    x                           = 0;
    add_combination(x, basis, coordinates);

    const Eigen::VectorXd probed         = inner_products(probes, b, layout.ranks);
    double                previous_error = std::numeric_limits<double>::infinity();
    for (bool refined = false;; refined = true)
      {
        const double error =
          (probed - inner_products(probe_images, x, layout.ranks)).norm() / std::sqrt(n_probes);
        if (!std::isfinite(error))
          {
            owned(x).setConstant(error);
            return;
          }
        if (error <= tolerance)
          break;

        const double size = std::max(A.mass->norm(x), refined ? 0 : error);
        const double goal = std::max(tolerance, accuracy.round_off * size);
        if (error <= goal ||
            (error > slow_reduction * previous_error && error < largest_solver_round_off * size))
          break;
        if (error > stalled_reduction * previous_error)
          fail_by_stalling(error / size);
        refine(x, coordinates, b, refinement_share * goal / error);
        previous_error = error;
      }

    latest_coordinates.push_back(coordinates);
    if (latest_coordinates.size() > n_kept)
      latest_coordinates.pop_front();
  }

  void
  RecyclingSolver::refine(Vector          &x,
                          Eigen::VectorXd &coordinates,
                          const Vector    &b,
                          const double     reduction)
  {
    A.vmult(residual, x, shift);
    owned(direction) = owned(b) - owned(residual);
    inverse(direction, reduction);
    owned(x) += owned(direction);

    A.vmult(image, direction, shift);
    const double energy = dot(direction, image);
    if (!(energy > std::numeric_limits<double>::min()))
      return;

    const Eigen::VectorXd overlap = inner_products(basis.leftCols(n_basis), image, layout.ranks);
    coordinates += overlap;
    const double new_energy = energy - overlap.squaredNorm();
    if (n_basis < capacity && new_energy > least_new_energy * energy)
      {
        add_combination(direction, basis, -overlap);
        basis.col(n_basis++) = owned(direction) / std::sqrt(new_energy);
        coordinates.conservativeResize(n_basis);
        coordinates[n_basis - 1] = std::sqrt(new_energy);
      }
  }

  void
  RecyclingSolver::compress()
  {
    Matrix solutions = Matrix::Zero(n_basis, latest_coordinates.size());
    for (unsigned int j = 0; j < solutions.cols(); ++j)
      solutions.col(j).head(latest_coordinates[j].size()) = latest_coordinates[j];
    const Matrix Q =
      solutions.householderQr().householderQ() * Matrix::Identity(n_basis, solutions.cols());

    recombine(basis.leftCols(n_basis), Q);
    n_basis = Q.cols();
    for (unsigned int j = 0; j < solutions.cols(); ++j)
      latest_coordinates[j] = Q.transpose() * solutions.col(j);
  }
} // namespace lbrfd
