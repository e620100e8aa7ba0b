#pragma once

#include <lbrfd/model/random_lattice.h>

namespace lbrfd
{
  /**
   * The user's noise(seed, length, duration), of x, y, z and t. It is a quintic spline whose nodes are half a length
   * and half a duration apart. Their coefficients are normal, with the variance 1 over the volume and the time that a
   * node stands for. The splines add up to 1, so the correlation integrates to 1.
   */
  class Noise : public NumericFunction
  {
  public:
    /// Throws InputError for a length that no mesh could resolve.
    Noise(double seed, unsigned int stream, double length, double duration, const Extent &extent);

    double
    derivative(const Point &point, const Orders &orders) const override;

    Enclosure
    bounds(const Region &region, const Orders &orders) const override;

    bool
    has_higher_derivatives() const override
    {
      return true;
    }

    const double        seed, length, duration;
    const unsigned int  stream;
    const SplineLattice lattice;

  private:
    /// The coefficient of the spline in space, at a time.
    double
    coefficient(std::int64_t node, double t, unsigned int order) const;

    const RandomNumbers numbers;
    double              deviation = 0;

    /// Tells it from all others in a thread's cache.
    const std::uint64_t serial;
  };
} // namespace lbrfd
