#pragma once

#include <lbrfd/equations/mixed/forms.h>

namespace lbrfd
{
  /// Exact solves with K = shift M + A on a few layers of cells along the clamped edges, with 0 beyond them.
  class BoundaryStrip
  {
  public:
    BoundaryStrip(const Forms &forms, const MixedOperator &A, double shift, bool is_symmetric);

    /// x += the solution on the strip alone
    void
    relax(Vector &x, const Vector &residual) const;

  private:
    CellBlockMatrix
    matrix(const MixedOperator &A, double shift) const;

    CellLayout layout;

    /// This rank's cells, in ascending order.
    std::vector<unsigned int>      strip;
    std::unique_ptr<Factorization> factors;
  };
} // namespace lbrfd
