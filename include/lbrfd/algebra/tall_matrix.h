#pragma once

#include <lbrfd/algebra/cell_layout.h>

namespace lbrfd
{
  // Products, on all threads, with matrices whose few columns are this rank's parts of vectors.

  /// columns^T x
  Eigen::VectorXd
  inner_products(const Eigen::Ref<const Matrix> &columns, const Vector &x, const Ranks &ranks);

  /// x += the first columns times the weights
  void
  add_combination(Vector &x, const Matrix &columns, const Eigen::VectorXd &weights);

  /// Replaces the first columns by the columns times the weights.
  void
  recombine(Eigen::Ref<Matrix> columns, const Matrix &weights);
} // namespace lbrfd
