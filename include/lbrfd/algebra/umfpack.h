#pragma once

#include <lbrfd/algebra/factorization.h>

namespace lbrfd
{
  /// factor_general() on one rank.
  std::unique_ptr<Factorization>
  factor_with_umfpack(const SystemMatrix &matrix);
} // namespace lbrfd
