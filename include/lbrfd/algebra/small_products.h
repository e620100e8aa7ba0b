#pragma once

#include <lbrfd/algebra/dense.h>

namespace lbrfd
{
  /**
   * Products with a matrix that fits the first cache. They copy nothing and keep all sums in registers, which
   * beats Eigen and the BLAS at this size. The widest vectors that the processor has are chosen at run time.
   */
  template <typename Number>
  struct SmallProducts
  {
    /// Y = A X, or Y += A X. All three lie by columns without gaps, and A has this height and width.
    static void
    multiply(Number       *Y,
             const Number *A,
             const Number *X,
             std::size_t   height,
             std::size_t   width,
             std::size_t   n_columns,
             bool          adds = false);
  };

  /// The same for a table, and so many columns.
  inline void
  multiply(double           *Y,
           const Matrix     &table,
           const double     *X,
           const std::size_t n_columns,
           const bool        adds = false)
  {
    SmallProducts<double>::multiply(
      Y, table.data(), X, table.rows(), table.cols(), n_columns, adds);
  }
} // namespace lbrfd
