#pragma once

#include <lbrfd/algebra/dense.h>
#include <lbrfd/algebra/parallel.h>
#include <lbrfd/time/scaled_system.h>

namespace lbrfd
{
  /// Vectors that are orthonormal in the inner product of a system.
  class OrthonormalBasis
  {
  public:
    OrthonormalBasis(const ScaledSystem &system, const BlockVector &model, Eigen::Index capacity);

    Eigen::Index
    size() const
    {
      return n_vectors;
    }

    /// Adds what is new in x, unless that is round-off, and returns the coordinates of x.
    Eigen::VectorXd
    extend(BlockVector x);

    BlockVector
    vector(Eigen::Index j) const;

    /// The vector with these coordinates.
    BlockVector
    combine(const Eigen::VectorXd &coordinates) const;

    /// Multiplies the last vectors, as columns, by an orthogonal matrix.
    void
    rotate_last(const Matrix &rotation);

  private:
    /// x += the first vectors times the coordinates
    void
    add_to(BlockVector &x, const Eigen::VectorXd &coordinates) const;

    const ScaledSystem &system;
    Ranks               ranks;
    BlockVector         weighted;

    /// This rank's entries, for each block.
    std::vector<Matrix> columns;
    Eigen::Index        n_vectors = 0;
  };
} // namespace lbrfd
