#pragma once

#include <lbrfd/model/random_lattice.h>

#include <functional>

namespace lbrfd
{
  /// What random() needs beside its arguments.
  struct RandomSetting
  {
    /// Finding the extent may take reading a mesh.
    std::function<Extent()> extent;

    /// For a call that gives none.
    double length = 1;
  };

  /**
   * The user's random(seed, length): a quintic spline whose coefficients are uniform in [-1, 1] and
   * half a length apart. So its shortest wave is about that length. Its mean over the box is 0, and it
   * is periodic or even across each side.
   */
  class RandomFunction : public DataSet
  {
  public:
    /// Functions with the same seed are independent if their streams differ.
    RandomFunction(double seed, unsigned int stream, double length, const Extent &extent);

    double
    value(const Place &x) const override;

    double
    slope(const Place &x, unsigned int d) const override;

    Enclosure
    bounds(const Region &, const Orders &orders) const override
    {
      return orders == Orders() ? Enclosure{{-1, 1}} : Enclosure();
    }

    bool
    covers(const Place &) const override
    {
      return true;
    }

    /// None, as it is smooth enough to be sampled.
    std::vector<double>
    breaks(const Bounds &, unsigned int) const override
    {
      return {};
    }

    const double        seed, length;
    const unsigned int  stream;
    const SplineLattice lattice;

  private:
    double
    sum_splines(const Place &x, const Orders &orders) const;

    const RandomNumbers numbers;
    double              mean = 0;
  };
} // namespace lbrfd
