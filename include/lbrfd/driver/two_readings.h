#pragma once

#include <lbrfd/driver/case.h>

namespace lbrfd
{
  /// Throws InputError for a file that may mean either of two problems, with the line to add for each.
  void
  refuse_two_readings(const Case &input, const ModelOnMesh &setting);
} // namespace lbrfd
