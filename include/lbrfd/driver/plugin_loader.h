#pragma once

#include <lbrfd/driver/job.h>

namespace lbrfd
{
  /// Reads a parameter file and its overrides, with the keys and the code of its plugin.
  std::pair<ParameterFile, Job::MakeHooks>
  read_input(const std::filesystem::path &file, const std::vector<std::string> &assignments);
} // namespace lbrfd
