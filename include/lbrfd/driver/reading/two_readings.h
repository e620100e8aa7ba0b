#pragma once

#include <lbrfd/driver/reading/run_input.h>

namespace lbrfd
{
  /// Throws InputError for a file that may mean either of two problems, with the line to add for each.
  void
  refuse_two_readings(const RunInput &input, const SystemOnMesh &setting);
} // namespace lbrfd
