#pragma once

#include <lbrfd/model/field.h>

namespace lbrfd
{
  /// The field as a user would type it, or a few words if it is too long or has no formula.
  std::string
  formula_of(const Field &field, const std::vector<std::string> &field_names);
} // namespace lbrfd
