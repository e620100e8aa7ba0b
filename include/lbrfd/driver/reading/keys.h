#pragma once

#include <lbrfd/driver/input/parameter_file.h>

namespace lbrfd
{
  /// All keys at their defaults: lbrfd's own, and then those of plugins.
  ParameterFile
  default_parameters(const std::vector<KeyDeclaration> &plugin_keys = {});

  /// The manual's page on the keys, in Markdown.
  std::string
  parameter_reference();
} // namespace lbrfd
