#pragma once

#include <lbrfd/model/interval.h>
#include <lbrfd/model/variables.h>

#include <optional>

/// What the formula of a field can do within a box. Unlike samples, these bounds miss nothing.
namespace lbrfd
{
  /**
   * Bounds on a field, and the roughness of those of its operations that depend on nothing but the
   * given directions. Both may say too much, but less so in a smaller box. A field that is written in
   * C++ has no bounds, and counts as smooth.
   */
  Enclosure
  enclose(const Field &field, const Box &box, unsigned int directions = along::space | along::time);

  /// A range of values that a function of the place does take within a box. Its bounds lead the search to a narrow peak.
  Interval
  attained_range(const Field &field, const Box &box);

  /// Whether a term of both place and time is far larger within the box's time than at its ends.
  bool
  hides_pulse(const Field &field, const Box &box);

  /// The ascending values of x_d, or of t for d = 3, at which a field is rough in these ways wherever
  /// the other variables are. Each lies within round-off below the true place. Nothing for over `most`.
  std::optional<std::vector<double>>
  rough_places(const Field &field, Box box, unsigned int d, unsigned int kinds, std::size_t most);
} // namespace lbrfd
