#include <lbrfd/algebra/recycling_solver.h>
#include <lbrfd/exceptions.h>

#include <Eigen/QR>

#include <random>
#include <sstream>

namespace lbrfd
{
  namespace
  {
    constexpr std::size_t piece_size = 4096;
  }

  RecyclingSolver::RecyclingSolver(const MixedOperator &A, const double shift, Inverse inverse)
    : A(A)
    , shift(shift)
    , layout(A.layout())
    , inverse(std::move(inverse))
    , probes(layout.partitioner->locally_owned_size(), n_probes)
    , probe_images(probes.rows(), n_probes)
    , basis(probes.rows(), capacity)
  {
    std::mt19937_64                  generator(layout.ranks.index());
    std::normal_distribution<double> gaussian;
    Vector root_mass = layout.make_vector(), z = root_mass, image = root_mass;
    for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
      layout.by_cell(root_mass).col(cell) = A.mass->block(cell).diagonal().cwiseSqrt();

    for (unsigned int j = 0; j < n_probes; ++j)
      {
        owned(z) = owned(root_mass).unaryExpr(
          [&](const double scale) { return scale * gaussian(generator); });
        this->inverse(z, 1e-2);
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
    inverse(again, 1e-2);
    again -= z;
    return A.mass->norm(again) / A.mass->norm(z);
  }

  Eigen::VectorXd
  RecyclingSolver::project(const Eigen::Ref<const Matrix> &columns, const Vector &x) const
  {
    Matrix partial_sums = Matrix::Zero(columns.cols(), columns.rows() / piece_size + 1);
    parallel_for_pieces(
      columns.rows(), piece_size, [&](const std::size_t begin, const std::size_t size) {
        partial_sums.col(begin / piece_size).noalias() =
          columns.middleRows(begin, size).transpose() * owned(x).segment(begin, size);
      });
    Eigen::VectorXd sums = partial_sums.rowwise().sum();
    layout.ranks.sum(sums.data(), sums.size());
    return sums;
  }

  void
  RecyclingSolver::expand(Vector &x, const Eigen::VectorXd &coordinates) const
  {
    parallel_for_pieces(
      basis.rows(), piece_size, [&](const std::size_t begin, const std::size_t size) {
        owned(x).segment(begin, size).noalias() +=
          basis.block(begin, 0, size, coordinates.size()) * coordinates;
      });
  }

  void
  RecyclingSolver::solve(Vector &x, const Vector &b, const double tolerance)
  {
    if (n_basis + 2 > capacity)
      compress();

    Eigen::VectorXd coordinates = project(basis.leftCols(n_basis), b);
    x                           = 0;
    expand(x, coordinates);

    const Eigen::VectorXd probed         = project(probes, b);
    double                previous_error = std::numeric_limits<double>::infinity();
    for (bool refined = false;; refined = true)
      {
        const double error = (probed - project(probe_images, x)).norm() / std::sqrt(n_probes);
        if (!std::isfinite(error))
          {
            owned(x).setConstant(error);
            return;
          }
        if (error <= tolerance)
          break;

        const double size = std::max(A.mass->norm(x), refined ? 0 : error);
        const double goal = std::max(tolerance, 1e-14 * size);
        // The inverse is known to contract, so a small error that stays is round-off in b or in K
        // x.
        if (error <= goal || (error > 0.5 * previous_error && error < 1e-4 * size))
          break;
        if (error > 0.9 * previous_error)
          {
            std::ostringstream message;
            message << "the linear solver stalls at a relative error of " << error / size;
            throw RunError(message.str());
          }
        // Beyond the tolerance, so that the new direction serves the next right-hand sides too.
        refine(x, coordinates, b, 0.1 * goal / error);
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
    Vector residual = layout.make_vector(), image = residual;
    A.vmult(residual, x, shift);
    residual.sadd(-1, b);
    Vector direction = residual;
    inverse(direction, reduction);
    A.vmult(image, direction, shift);

    const double energy = direction * image;
    if (!(energy > std::numeric_limits<double>::min()))
      {
        x += direction;
        return;
      }
    const double length = (direction * residual) / energy;
    x.add(length, direction);

    const Eigen::VectorXd overlap = project(basis.leftCols(n_basis), image);
    coordinates += length * overlap;
    const double new_energy = energy - overlap.squaredNorm();
    if (n_basis < capacity && new_energy > 0.1 * energy)
      {
        expand(direction, -overlap);
        basis.col(n_basis++) = owned(direction) / std::sqrt(new_energy);
        coordinates.conservativeResize(n_basis);
        coordinates[n_basis - 1] = length * std::sqrt(new_energy);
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

    parallel_for_pieces(basis.rows(), 512, [&](const std::size_t begin, const std::size_t size) {
      basis.block(begin, 0, size, Q.cols()) = basis.block(begin, 0, size, n_basis) * Q;
    });
    n_basis = Q.cols();
    for (unsigned int j = 0; j < solutions.cols(); ++j)
      latest_coordinates[j] = Q.transpose() * solutions.col(j);
  }
} // namespace lbrfd
