#pragma once

#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/driver/reading/run_input.h>
#include <lbrfd/model/text/model_from_text.h>

namespace lbrfd
{
  /// The subsection Output and the condition to stop, for a case whose other parts are read.
  void
  read_output(const Reader &in, const ModelText &model, RunInput &input);
} // namespace lbrfd
