#pragma once

#include <lbrfd/driver/reader.h>
#include <lbrfd/model/model.h>

#include <map>

namespace lbrfd
{
  /// The subsections Equation, Field and Boundary, with C++ fields in the place of the entries they name.
  Model
  read_model(const Reader &in, unsigned int dim, const std::map<std::string, FieldPointer> &fields);
} // namespace lbrfd
