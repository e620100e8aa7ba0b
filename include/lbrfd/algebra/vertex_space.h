#pragma once

#include <lbrfd/algebra/dense.h>

#include <vector>

namespace lbrfd
{
  /// The continuous functions of degree 1, which are the coarse level of the multigrid method.
  struct VertexSpace
  {
    /// The ranks own consecutive ranges of the vertices.
    int n_owned_vertices = 0;

    /// The global numbers of the vertices, with one column for each local cell.
    Eigen::MatrixXi vertices;

    /// Turns the values at a cell's vertices into its unknowns.
    Matrix embedding;
  };
} // namespace lbrfd
