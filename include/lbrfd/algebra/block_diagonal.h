#pragma once

#include <lbrfd/algebra/cell_layout.h>

#include <vector>

namespace lbrfd
{
  /// A matrix that couples only the unknowns within each cell, such as the mass matrix.
  class BlockDiagonal
  {
  public:
    BlockDiagonal() = default;

    /// Keeps only the diagonal of a block that is a multiple of the identity up to round-off.
    BlockDiagonal(const CellLayout                               &layout,
                  const std::function<Matrix(unsigned int cell)> &block_of);

    Matrix
    block(unsigned int cell) const;

    BlockDiagonal
    inverse() const;

    /// `dst` may be `src`.
    void
    vmult(Vector &dst, const Vector &src) const;

    /// (x^T A x)^(1/2)
    double
    norm(const Vector &x) const;

  private:
    CellLayout          layout;
    Eigen::VectorXd     multiples;
    std::vector<Matrix> blocks;
  };
} // namespace lbrfd
