#pragma once

// GCC 12 wrongly finds an uninitialised read in Boost 1.74's rationals.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <boost/multiprecision/cpp_int.hpp>
#pragma GCC diagnostic pop

#include <vector>

/// The exact arithmetic behind Scheme. It has its own header because Boost is slow to compile.
namespace lbrfd::exact
{
  using Rational = boost::multiprecision::number<boost::multiprecision::cpp_rational_backend,
                                                 boost::multiprecision::et_off>;

  /// Coefficients, lowest power first.
  using Polynomial = std::vector<Rational>;

  /// Row i of the differentiation matrix of the Floater-Hormann interpolant (n, d) on unit steps.
  Polynomial
  differentiation_row(unsigned int n, unsigned int d, unsigned int i);

  /// Whether all roots lie in the closed unit disc, and those on the circle are simple.
  bool
  satisfies_root_condition(Polynomial polynomial);
} // namespace lbrfd::exact
