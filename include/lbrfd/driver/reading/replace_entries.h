#pragma once

#include <lbrfd/model/model.h>

#include <map>

namespace lbrfd
{
  /// Puts functions written in C++ in the place of the entries that they name. Throws InputError.
  void
  replace_entries(Model &model, const std::map<std::string, FieldPointer> &functions);
} // namespace lbrfd
