#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>

namespace lbrfd::msh
{
  using Position = std::array<double, 3>;

  inline Position
  difference(const Position &a, const Position &b)
  {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  }

  /// a + s b
  inline Position
  add(const Position &a, const double s, const Position &b)
  {
    return {a[0] + s * b[0], a[1] + s * b[1], a[2] + s * b[2]};
  }

  /// a + s (b - a)
  inline Position
  between(const Position &a, const Position &b, const double s)
  {
    return add(a, s, difference(b, a));
  }

  inline double
  dot(const Position &a, const Position &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline Position
  cross(const Position &a, const Position &b)
  {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }

  inline double
  length(const Position &v)
  {
    const double square = dot(v, v);
    return std::isnormal(square) ? std::sqrt(square) : std::hypot(v[0], v[1], v[2]);
  }

  inline Position
  normalized(const Position &v)
  {
    return add({}, 1 / length(v), v);
  }

  /// Distances near x that are shorter than this mean nothing.
  inline double
  round_off(const Position &x)
  {
    // Gmsh's 16 digits lose up to 2.3 epsilon in each coordinate of each of two points.
    constexpr double n_epsilons = 8;
    return n_epsilons * std::numeric_limits<double>::epsilon() *
           std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])});
  }

  /// "(0.5, 1, 0)", with enough digits to find a cell of this size.
  std::string
  to_text(const Position &x, double size);
} // namespace lbrfd::msh
