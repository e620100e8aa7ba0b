#pragma once

#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/driver/reading/run_input.h>

namespace lbrfd
{
  /// Reads the analysis of a case that is otherwise whole, and refuses what does not go with it or
  /// with a plate.
  void
  read_analysis(const Reader &in, RunInput &input);
} // namespace lbrfd
