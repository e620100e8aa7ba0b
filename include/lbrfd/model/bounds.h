#pragma once

#include <lbrfd/model/variables.h>

#include <cmath>

/// What the formula of a field can do within a box. Unlike samples, these bounds miss nothing.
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

  /**
   * Bounds on a field, and the roughness of those of its operations that depend on nothing but the
   * given directions. Both may say too much, but less so in a smaller box. A field that is written in
   * C++ has no bounds, and counts as smooth.
   */
  Enclosure
  enclose(const Field &field, const Box &box, unsigned int directions = along::space | along::time);

  /// Whether a term of both place and time is far larger within the box's time than at its ends.
  bool
  hides_pulse(const Field &field, const Box &box);

  /// The ascending values of x_d, or of t for d = 3, at which a field is rough in these ways wherever
  /// the other variables are. Each lies within round-off below the true place. Nothing for over `most`.
  std::optional<std::vector<double>>
  rough_places(const Field &field, Box box, unsigned int d, unsigned int kinds, std::size_t most);
} // namespace lbrfd
