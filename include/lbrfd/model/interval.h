#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace lbrfd
{
  struct Interval
  {
    double lower = -HUGE_VAL, upper = HUGE_VAL;

    double
    width() const
    {
      return upper - lower;
    }

    double
    middle() const
    {
      return lower + width() / 2;
    }

    /// The largest absolute value.
    double
    size() const
    {
      return std::max(-lower, upper);
    }
  };

  /// An interval for each variable, by its number. Those left out may have any value.
  using Box = std::vector<Interval>;

  /// The coordinates and the time, as bits.
  namespace along
  {
    constexpr unsigned int space = 7, time = 8;

    constexpr unsigned int
    axis(const unsigned int d)
    {
      return 1U << d;
    }
  } // namespace along

  /// The ways in which a function can be unlike a polynomial of a low degree, as bits.
  namespace rough
  {
    constexpr unsigned int jump = 1, kink = 2;

    /// A root, a logarithm or a divisor reaches 0, or is near it for the size of the box.
    constexpr unsigned int pole = 4, near_pole = 8;

    /// A peak, a front or a wave is much narrower than the box.
    constexpr unsigned int steep = 16;

    /// The pieces of data from a file meet.
    constexpr unsigned int pixels = 32;

    constexpr unsigned int at_a_point = jump | kink | pole,
                           formula    = at_a_point | near_pole | steep;
  } // namespace rough

  struct Enclosure : Interval
  {
    unsigned int roughness = 0;
  };
} // namespace lbrfd
