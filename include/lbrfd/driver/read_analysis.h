#pragma once

#include <lbrfd/driver/case.h>
#include <lbrfd/driver/reader.h>

namespace lbrfd
{
  /// Reads the analysis of a case that is otherwise whole, and refuses what does not go with it or
  /// with a plate.
  void
  read_analysis(const Reader &in, Case &input);
} // namespace lbrfd
