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

    /// A multiple of the identity on each cell.
    static BlockDiagonal
    of_multiples(const CellLayout &layout, const Array &multiple_of_cell);

    Matrix
    block(unsigned int cell) const;

    BlockDiagonal
    operator+(const BlockDiagonal &other) const;

    BlockDiagonal
    operator*(const BlockDiagonal &other) const;

    BlockDiagonal
    operator*(double factor) const;

    BlockDiagonal
    inverse() const;

    /// `dst` may be `src`.
    void
    vmult(Vector &dst, const Vector &src) const;

    /// (x^T A x)^(1/2)
    double
    norm(const Vector &x) const;

  private:
    double
    multiple(unsigned int cell) const;

    CellLayout layout;

    /// One for each entry, or a single one for all. A block that is not empty takes their place.
    Eigen::VectorXd     multiples;
    std::vector<Matrix> blocks;
  };
} // namespace lbrfd
