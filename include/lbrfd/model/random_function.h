#pragma once

#include <lbrfd/model/extent.h>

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

    const double       seed, length;
    const unsigned int stream;
    const Extent       extent;

  private:
    /// The value, or for a direction below 3 the slope.
    double
    sum_splines(const Place &x, unsigned int direction) const;

    double
    coefficient(std::uint64_t node) const;

    std::uint64_t               key = 0;
    std::array<std::int64_t, 3> n_nodes{1, 1, 1};
    double                      mean = 0;
  };
} // namespace lbrfd
