#pragma once

#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/vertex_space.h>

namespace lbrfd
{
  /**
   * An approximate inverse of a symmetric positive definite matrix of second order: one V-cycle
   * that smooths cell by cell, and passes the rest to algebraic multigrid on the vertex space.
   */
  std::unique_ptr<Factorization>
  make_multigrid(CellBlockMatrix matrix, const VertexSpace &vertices);
} // namespace lbrfd
