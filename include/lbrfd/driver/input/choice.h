#pragma once

#include <lbrfd/driver/input/parameter_file.h>

#include <string>
#include <vector>

namespace lbrfd
{
  /**
   * The index of the choice that has the entry among its `spellings`, ignoring case, spaces,
   * hyphens and underscores. The InputError for any other value lists each first spelling.
   */
  std::size_t
  parse_choice(const Entry &entry, const std::vector<std::vector<std::string>> &spellings);
} // namespace lbrfd
