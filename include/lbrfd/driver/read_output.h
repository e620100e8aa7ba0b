#pragma once

#include <lbrfd/driver/case.h>
#include <lbrfd/driver/reader.h>
#include <lbrfd/model/model_from_text.h>

namespace lbrfd
{
  /// The subsection Output and the condition to stop, for a case whose other parts are read.
  void
  read_output(const Reader &in, const ModelText &model, Case &input);
} // namespace lbrfd
