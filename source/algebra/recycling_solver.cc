#include <lbrfd/algebra/recycling_solver.h>
#include <lbrfd/algebra/tall_matrix.h>
#include <lbrfd/exceptions.h>

#include <Eigen/QR>

#include <random>
#include <sstream>

namespace lbrfd
{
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
    Vector z = layout.make_vector(), again = z;
    owned(z)     = probes.col(0);
    owned(again) = probe_images.col(0);
    inverse(again, accuracy.of_probes);
    again -= z;
    return A.mass->norm(again) / A.mass->norm(z);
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
        // The inverse contracts, so a small error that stays is round-off in b or in K x.
        if (error <= goal || (error > 0.5 * previous_error && error < 1e-4 * size))
          break;
        if (error > 0.9 * previous_error)
          {
            std::ostringstream message;
            message << "the linear solver stalls at a relative error of " << error / size;
            throw RunError(message.str());
          }
        // Beyond the tolerance, so that the new direction serves the next right-hand sides too.
        refine(x, coordinates, b, 0.05 * goal / error);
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
    residual.sadd(-1, b);
    direction = residual;
    inverse(direction, reduction);
    x += direction;

    A.vmult(image, direction, shift);
    const double energy = direction * image;
    if (!(energy > std::numeric_limits<double>::min()))
      return;

    const Eigen::VectorXd overlap = inner_products(basis.leftCols(n_basis), image, layout.ranks);
    coordinates += overlap;
    const double new_energy = energy - overlap.squaredNorm();
    if (n_basis < capacity && new_energy > 0.1 * energy)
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
