#pragma once

#include <lbrfd/model/expression/lookup.h>
#include <lbrfd/model/expression/operation.h>
#include <lbrfd/model/field.h>

#include <ginac/ginac.h>

#include <optional>
#include <string>

/**
 * Real calculus on GiNaC's expressions.
 *
 * GiNaC keeps the sums, products and small integer powers, in exact rationals. All else is a
 * call() of an Operation, which GiNaC cannot rewrite: its own functions live on the complex plane,
 * throw at poles, and would work out 9^9^9 digit by digit.
 */
namespace lbrfd::symbolic
{
  using GiNaC::ex;

  const GiNaC::symbol &
  symbol(Variable variable);

  std::optional<Variable>
  as_variable(const ex &expression);

  /// The base of the natural logarithm.
  const ex &
  euler_number();

  /// The rational that equals a finite double.
  ex
  exact(double value);

  /// The operation on these operands. If they are constants and the result is finite, its value.
  ex
  call(Operation operation, const ex &a, const ex &b = 0, const ex &c = 0);

  /// The operation of a call(), whose operands are `op(0)` to `op(2)`.
  std::optional<Operation>
  as_call(const ex &expression);

  /// The call() of a NumericFunction. The arguments that it lacks are 0.
  ex
  look_up(const Lookup &lookup, const std::array<ex, 4> &arguments);

  std::array<ex, 4>
  arguments_of(const ex &lookup);

  /// The first `dim` of x, y and z, as such arguments.
  std::array<ex, 4>
  coordinates(unsigned int dim);

  /// What a call() of Operation::look_up reads.
  std::optional<Lookup>
  as_lookup(const ex &expression);

  ex
  power(const ex &base, const ex &exponent);

  /// Whether the expression is made of numbers, pi and e alone, with no call().
  bool
  is_constant(const ex &expression);

  /// About how many bits the numbers would take if the expression were multiplied out.
  double
  n_bits(const ex &expression);

  /// Whether multiplying out gives zero. False if that would take long.
  bool
  cancels(const ex &expression);

  /// The derivative. Throws an InputError that names `origin` if it would be huge, or a
  /// second one of data.
  ex
  differentiate(const ex &expression, Variable variable, const std::string &origin);

  /// Replaces symbols. Throws an InputError that names `origin` if the result would be huge.
  ex
  substitute(const ex &expression, const GiNaC::exmap &values, const std::string &origin);
} // namespace lbrfd::symbolic
