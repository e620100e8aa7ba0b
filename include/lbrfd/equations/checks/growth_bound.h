#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/model/bounds.h>

namespace lbrfd
{
  /// About the greatest rate at which any wave can grow, from the equations with frozen coefficients.
  class GrowthBound
  {
  public:
    /// The equations must outlive this.
    explicit GrowthBound(const Equations &equations);

    double
    operator()(const State &state) const;

  private:
    using Ranges = std::map<const Field *, Interval>;

    /// For a biharmonic system or a plate the best wave is known at each point.
    double
    at_points(const State &state) const;

    /// For any other the extremes of each coefficient make a small matrix for each wave.
    double
    by_extremes(const State &state) const;

    /// For the wave with the eigenvalue s of -Laplace: bounds on -dR/dw of an equation, for each field w.
    const std::vector<Interval> &
    row_of(unsigned int                                   equation,
           double                                         s,
           const Ranges                                  &ranges,
           std::map<unsigned int, std::vector<Interval>> &known) const;

    double
    rate_of_wave(double s, const Ranges &ranges) const;

    /// The same for a wave that clings to the boundary.
    double
    at_boundary(const State &state) const;

    const Equations &equations;
    const System    &system;

    /// The coefficients of the responses.
    Ranges     constants;
    FieldGroup varying;
  };
} // namespace lbrfd
