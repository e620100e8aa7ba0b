#pragma once

#include <lbrfd/model/expression/computation.h>
#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/field.h>

#include <string>

namespace lbrfd::symbolic
{
  /// The field that evaluates an expression by a compiled program, and keeps it for calculus.
  FieldPointer
  make_field(const ex &expression, const std::string &origin);

  /// Nothing for a field that is written in C++.
  std::optional<ex>
  expression_of(const Field &field);

  /// Null for a field that is written in C++.
  const Computation *
  computation_of(const Field &field);
} // namespace lbrfd::symbolic
