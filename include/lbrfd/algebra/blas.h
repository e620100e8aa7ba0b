#pragma once

#include <lbrfd/algebra/dense.h>

/// Products of large dense matrices, by the BLAS, which is tuned to the processor that runs it.
namespace lbrfd::blas
{
  using Input = const Eigen::Ref<const Matrix> &;

  /// C = -A B^T
  void
  set_minus_product(Eigen::Ref<Matrix> C, Input A, Input B);

  /// The lower triangle of C = -A A^T
  void
  set_minus_square(Eigen::Ref<Matrix> C, Input A);

  /// B = B L^-T, for the lower triangle L of a matrix.
  void
  divide_by_transpose(Eigen::Ref<Matrix> B, Input L);
} // namespace lbrfd::blas
