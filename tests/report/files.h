#pragma once

#include <lbrfd/output/report/files.h>

#include <gmock/gmock.h>

#include <string>
#include <vector>

namespace lbrfd
{
  inline std::vector<std::string>
  names_of(const Files &files)
  {
    std::vector<std::string> names;
    for (const auto &file : files)
      names.push_back(file.first);
    return names;
  }

  inline std::string
  content_of(const Files &files, const std::string &name)
  {
    for (const auto &file : files)
      if (file.first == name)
        return file.second;
    ADD_FAILURE() << "There is no " << name;
    return "";
  }

  /// Text that would break out of each format if it were not escaped.
  inline const std::string hostile = "=<script>'\"&\\input{x}\n\xff";

  /// Checks that the elements nest, and that no coordinate is NaN or infinite.
  void
  expect_sound_svg(const std::string &svg);
} // namespace lbrfd
