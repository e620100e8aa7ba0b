#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /**
   * Each field's own equation with the coefficients frozen on each cell. A wave with the eigenvalue
   * s of -Laplace then decays at the rate -f_w + M (F_ww + kappa s + lambda s^2), where M becomes M
   * s if the field is conserved. That is a polynomial in s, whose negative coefficients count as 0.
   */
  class LocalRates
  {
  public:
    /// The setting must outlive this.
    explicit LocalRates(const ModelOnMesh &setting);

    /// A row for each cell.
    struct Symbol
    {
      /// The coefficients of the polynomial, without the potential and the source, and with them.
      Eigen::ArrayXXd bare, full;

      /// M, and the leading one of kappa and lambda.
      Array mobility, leading;
    };

    /// On this rank's cells. For an equilibrium with kappa < 0, `sign` must be -1.
    Symbol
    symbol(unsigned int field, double sign, const State &state) const;

    /// The same for the whole domain, where `full` keeps its negative coefficients.
    struct Mean
    {
      Array bare, full;

      /// The greatest of the cells' mobilities over the least.
      double mobility_spread;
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
    const Model          &model;

    /// For each field: F_ww, f_w, and the second derivatives of F by each slope.
    std::vector<FieldPointer>              curvatures, reaction_rates;
    std::vector<std::vector<FieldPointer>> added_stiffnesses;
  };

  /// About the greatest eigenvalue of -Laplace on each cell of a batch.
  Array
  shortest_waves(const Batch &batch, const FunctionSpace &space);
} // namespace lbrfd
