#pragma once

#include <filesystem>
#include <string>

/// The parameter files that come with the program. These throw InputError if they are not found.
namespace lbrfd
{
  /// A line for each, with its name and the first sentence of its comment.
  std::string
  list_examples();

  std::filesystem::path
  find_example(const std::string &name);

  /// Copies one into a folder, with the files that it needs, and says what it has done.
  /// It replaces no file.
  std::string
  copy_example(const std::string &name, const std::filesystem::path &folder);
} // namespace lbrfd
