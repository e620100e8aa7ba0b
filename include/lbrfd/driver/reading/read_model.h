#pragma once

#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/model/text/model_from_text.h>

#include <map>

namespace lbrfd
{
  /// The subsections Equation, Field and Boundary, as typed.
  ModelText
  read_model_text(const Reader &in);

  /// Parses them, with C++ fields in the place of the entries that they name.
  Model
  read_model(ModelText                                  text,
             const Constants                           &constants,
             unsigned int                               dim,
             const std::map<std::string, FieldPointer> &fields);
} // namespace lbrfd
