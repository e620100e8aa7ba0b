#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /**
   * Each field's own equation with the coefficients frozen on each cell. A wave with the eigenvalue s of
   * -Laplace then decays at the sum of the field's System::Rate. That is a polynomial in s, whose negative terms count as 0.
   */
  class LocalRates
  {
  public:
    /// The setting must outlive this.
    explicit LocalRates(const SystemOnMesh &setting);

    /// The coefficients of the polynomial with the bare terms alone, and with all. Each cell has a row.
    struct Symbol
    {
      Eigen::ArrayXXd bare, full;
    };

    /// On this rank's cells. For an equation whose leading coefficient is negative, `sign` must be -1.
    Symbol
    symbol(unsigned int field, double sign, const State &state) const;

    /// The same for the whole domain, where `full` keeps its negative terms.
    struct Mean
    {
      Array bare, full;

      /// The greatest of the cells' leading coefficients over the least.
      double spread;
    };

    Mean
    mean_symbol(unsigned int field, double sign, const State &state) const;

    /// The largest factor by which the shift plus the rate of a wave has shrunk in any cell.
    double
    softening(double shift, const Traits &traits, const State &then, const State &now) const;

  private:
    Symbol
    symbol(unsigned int       field,
           double             sign,
           Batch             &batch,
           const BlockVector &y,
           bool               keeps_signs = false) const;

    const Discretization &discretization;
    const System         &system;
  };

  /// About the greatest eigenvalue of -Laplace on each cell of a batch.
  Array
  shortest_waves(const Batch &batch, const Discretization &discretization);
} // namespace lbrfd
