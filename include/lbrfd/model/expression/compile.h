#pragma once

#include <lbrfd/model/expression/program.h>
#include <lbrfd/model/expression/symbolic.h>

#include <cstddef>

namespace lbrfd::symbolic
{
  /**
   * The program for some expressions, with common subexpressions shared.
   *
   * GiNaC orders terms by addresses, which change from process to process, and moves signs and
   * common factors to suit that order. The program, and so its rounding, depends on neither.
   */
  Program
  compile(const GiNaC::exvector &expressions);

  /// The value of an expression without variables.
  double
  value(const ex &expression);

  /// A number, not zero, that brings all multiples of the expression to one form if divided out.
  ex
  numerical_factor(const ex &expression);

  /// A hash that is the same in every process, and the same for multiples of the expression.
  std::size_t
  fingerprint(const ex &expression);
} // namespace lbrfd::symbolic
