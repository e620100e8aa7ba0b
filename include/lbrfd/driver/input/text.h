#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// @file Text as people and their editors write it.
namespace lbrfd::input
{
  /// The bytes of a file of at most 1 MiB. Messages start with `context`.
  std::string
  read_bytes(const std::filesystem::path &file, const std::string &context);

  /// formats::text_lines() of a parameter file. Throws InputError if it is too long, or no text.
  std::vector<std::string>
  decode_lines(const std::string &bytes, const std::string &name);

  /// The form in which names are compared: lower case, without spaces, hyphens or underscores.
  std::string
  folded(const std::string &name);

  /// A line up to its comment. A `#` stays if it follows a backslash or is in a quoted value.
  std::string
  without_comment(const std::string &line);

  /// Trims the text, and takes off a pair of quotes around it.
  std::string
  unquoted(const std::string &text);

  /// The form of a value that reads back unchanged.
  std::string
  escaped(const std::string &value);

  /// The text in quotes, shortened to fit a message.
  std::string
  cited(const std::string &text);
} // namespace lbrfd::input
