#pragma once

#include <lbrfd/algebra/dense.h>

namespace lbrfd
{
  /// Products of large dense matrices, by the BLAS, which is tuned to the processor that runs it.
  template <typename Real>
  struct Blas
  {
    using Input  = const Eigen::Ref<const Eigen::MatrixX<Real>> &;
    using Output = Eigen::Ref<Eigen::MatrixX<Real>>;

    /// C = -A B^T
    static void
    set_minus_product(Output C, Input A, Input B);

    /// The lower triangle of C = -A A^T
    static void
    set_minus_square(Output C, Input A);

    /// B = B L^-T, for the lower triangle L of a matrix.
    static void
    divide_by_transpose(Output B, Input L);
  };
} // namespace lbrfd
