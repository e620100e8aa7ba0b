#pragma once

#include <lbrfd/model/variables.h>

/// Arithmetic on fields. Formulas give formulas, and functions in C++ may take part unless it says otherwise.
/// A result has the origin of the first operand that is not constant.
namespace lbrfd
{
  FieldPointer
  sum(const FieldPointer &a, const FieldPointer &b);

  FieldPointer
  product(const FieldPointer &a, const FieldPointer &b);

  FieldPointer
  scaled(double factor, const FieldPointer &a);

  FieldPointer
  inverse_of(const FieldPointer &a);

  /// max(a, 0), of a formula.
  FieldPointer
  positive_part(const FieldPointer &a);

  /// A formula with 0 in the place of these variables.
  FieldPointer
  with_zeros(const FieldPointer &a, const Variables &variables);

  FieldPointer
  variable_field(Variable variable, const std::string &origin);

  /// Whether two fields are the same object, or formulas that are plainly equal.
  bool
  are_equal(const FieldPointer &a, const FieldPointer &b);
} // namespace lbrfd
