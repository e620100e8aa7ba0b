#pragma once

#include <lbrfd/equations/mixed/spatial_operator.h>
#include <lbrfd/space/finding.h>

namespace lbrfd
{
  /**
   * Estimates from the equation with frozen coefficients, in which a wave with the eigenvalue lambda
   * of -Laplace has the rate f_u - M (kappa lambda^2 + F'' lambda).
   */
  class LocalRates
  {
  public:
    /// The operator must outlive this.
    explicit LocalRates(const SpatialOperator &spatial_operator);

    /// The greatest rate of any wave at any point, with what advection and an extra term can add.
    double
    growth_bound(const State &state) const;

    /// The largest factor by which shift minus the rate of a wave has shrunk in any cell.
    double
    softening(double shift, const State &then, const State &now) const;

  private:
    /// A row for each cell, and a column for each of a few waves.
    Eigen::ArrayXXd
    damping(Batch &batch, double shift, const Vector &u) const;

    /// About the greatest lambda on each cell.
    Array
    shortest_waves(const Batch &batch) const;

    const SpatialOperator &spatial_operator;
    const Discretization  &discretization;
    const Model           &model;

    /// F'', f_u, and the derivatives of f by the gradient that do not vanish.
    FieldPointer              curvature;
    FieldPointer              reaction_rate;
    std::vector<FieldPointer> velocity;
  };
} // namespace lbrfd
