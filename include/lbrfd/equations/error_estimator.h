#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/space/jump_indicator.h>

namespace lbrfd
{
  /**
   * The two parts of a field's error in space. The local one is what the polynomials of a
   * cell cannot show. The other is pollution: with that error the discrete operator is off
   * by a share, and so the whole field drifts. That outweighs the local part for k = 1, and
   * at re-entrant corners.
   */
  struct FieldError
  {
    /// For each of this rank's cells, the square of the local error, and its part in
    /// the operator's error.
    Array squares, shares;

    /// The L2 norm of what the operator acts on, and the rate at which it makes that decay.
    double amplitude = 0, rate = 0;
  };

  /// Estimates the error in space of one value of the solution.
  class ErrorEstimator
  {
  public:
    /// The equations must outlive this. A value at t = 0 is compared with the initial value, if it stands for that.
    ErrorEstimator(const Equations &equations, bool starts_as_stated);

    FieldError
    operator()(unsigned int field, const State &state) const;

  private:
    JumpIndicator::Squares
    local_error(unsigned int field, const State &state) const;

    /// The pollution of a form that knows its error in the energy.
    void
    add_pollution(FieldError &error, const StrainEnergy &strain, const State &state) const;

    const Equations      &equations;
    const Discretization &discretization;
    const bool            starts_as_stated;
    const JumpIndicator   indicator;

    /// For each interior face, whether a coefficient jumps there. Empty if none can.
    const std::vector<bool> is_kink;

    /// For each field, the cells at re-entrant corners and the like.
    std::vector<std::vector<unsigned int>> singular_cells;
  };

} // namespace lbrfd
