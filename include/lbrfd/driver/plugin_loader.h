#pragma once

#include <lbrfd/driver/job.h>

namespace lbrfd
{
  /// The parameters that `read` fills in, with the keys and the code of their plugin.
  std::pair<ParameterFile, Job::MakeHooks>
  read_input(const std::function<void(ParameterFile &)> &read);
} // namespace lbrfd
