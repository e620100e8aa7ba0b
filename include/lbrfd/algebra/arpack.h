#pragma once

#include <lbrfd/algebra/dense.h>
#include <lbrfd/algebra/parallel.h>

namespace lbrfd
{
  /// A linear map of vectors of which each rank holds a part.
  using LinearMap = std::function<Eigen::VectorXd(const Eigen::VectorXd &)>;

  /// Orthonormal columns that a map keeps in their span, and the moduli of its eigenvalues there.
  struct InvariantSubspace
  {
    Matrix              basis;
    std::vector<double> moduli;
  };

  /// The vectors that ARPACK keeps to find so many eigenvalues. The space must
  /// have more dimensions.
  unsigned int
  n_arnoldi_vectors(unsigned int n_wanted);

  /**
   * For the `n_wanted` eigenvalues of the largest modulus, by ARPACK on the first rank. It may
   * overlook a repetition of one, and adds one to complete a complex pair. Throws RunError if it
   * does not converge.
   */
  InvariantSubspace
  dominant_subspace(const LinearMap       &map,
                    const Eigen::VectorXd &start,
                    unsigned int           n_wanted,
                    double                 tolerance,
                    const Ranks           &ranks);
} // namespace lbrfd
