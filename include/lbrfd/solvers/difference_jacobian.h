#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /// Products with -dR/dy from differences of the residual, so that nothing is assembled (Knoll and
  /// Keyes, 2004). They keep about half the digits.
  class DifferenceJacobian
  {
  public:
    /// The equations must outlive this.
    DifferenceJacobian(const Equations &equations, const State &state);

    /// `weights` make the fields comparable.
    void
    vmult(BlockVector &dst, const BlockVector &src, const std::vector<double> &weights) const;

  private:
    Array
    field_norms(const BlockVector &x) const;

    const Equations   &equations;
    double             t;
    const BlockVector *lagged;
    BlockVector        y, residual;
    Array              norms_of_y;
  };
} // namespace lbrfd
