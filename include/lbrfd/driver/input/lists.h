#pragma once

#include <lbrfd/driver/input/parameter_file.h>

#include <string>
#include <vector>

namespace lbrfd::input
{
  /// `{a|b|c}` or `{{a|b|c}}` within a value.
  struct List
  {
    /// The range of characters, with the braces.
    std::size_t begin = 0, end = 0;

    /// Whether it has double braces, and so advances with the others that have.
    bool is_joint = false;

    std::vector<std::string> alternatives;
  };

  /// The lists from left to right. In a path, braces around no `|` are part of the name.
  std::vector<List>
  find_lists(const Entry &entry, bool is_path);
} // namespace lbrfd::input
