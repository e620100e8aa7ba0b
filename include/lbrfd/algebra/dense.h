#pragma once

#include <Eigen/Core>

namespace lbrfd
{
  using Matrix = Eigen::MatrixXd;

  /// One number for each point of a cell, a face or a batch of cells.
  using Array = Eigen::ArrayXd;
} // namespace lbrfd
