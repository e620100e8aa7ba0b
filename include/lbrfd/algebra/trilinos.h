#pragma once

#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/vertex_space.h>

namespace lbrfd
{
  /// factor_general() on several ranks.
  std::unique_ptr<Factorization>
  factor_with_mumps(const SystemMatrix &matrix);

  /// E (E^T A E)^-1 E^T for the embedding E of the vertex space, with ML as the inverse.
  std::unique_ptr<Factorization>
  make_coarse_correction(const CellBlockMatrix &matrix, const VertexSpace &vertices);
} // namespace lbrfd
