#pragma once

#include <lbrfd/model/field.h>

#include <array>
#include <cstddef>

namespace lbrfd::symbolic
{
  /// The steps that expressions are made of. Truth values are 0 and 1, and NaN stays NaN.
  enum class Operation
  {
    constant,
    variable,

    identity,
    sqrt,
    exp,
    log,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    erf,
    erfc,
    floor,
    abs,
    sign,

    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    min,
    max,
    less,
    equal,

    select, ///< b if a is not zero, else c.

    look_up, ///< A Lookup, at four arguments.

    // Two operations in one pass over the points. They round as the two would.
    product_plus,     ///< a b + c
    product_minus,    ///< a b - c
    minus_product,    ///< c - a b
    product_times,    ///< (a b) c
    sum_plus,         ///< (a + b) + c
    sum_times,        ///< (a + b) c
    difference_times, ///< (a - b) c
  };

  constexpr unsigned int
  n_operands(const Operation operation)
  {
    return operation < Operation::identity ? 0 :
           operation < Operation::add      ? 1 :
           operation < Operation::select   ? 2 :
           operation == Operation::look_up ? 4 :
                                             3;
  }

  /// A multiple of the number of doubles in any vector register.
  constexpr std::size_t n_lanes = 8;

  /// The result at one point, of an operation that has operands.
  double
  compute(Operation operation, double a, double b, double c);

  /// The results at a multiple of `n_lanes` points. At least one operand must vary.
  void
  compute(Operation                      operation,
          const std::array<Argument, 3> &operands,
          std::size_t                    n_points,
          double                        *results);
} // namespace lbrfd::symbolic
