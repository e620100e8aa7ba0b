#pragma once

#include <lbrfd/driver/case.h>
#include <lbrfd/driver/reader.h>

namespace lbrfd
{
  /// Reads the files of the subsections Data, for a case whose mesh is known, and
  /// adds their warnings.
  std::vector<NamedData>
  read_data(const Reader &in, Case &input);
} // namespace lbrfd
