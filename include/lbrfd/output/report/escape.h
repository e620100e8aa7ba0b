#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>

namespace lbrfd
{
  /// Valid UTF-8 on one line: invalid bytes become U+FFFD, and control characters become blanks.
  std::string
  printable(const std::string &text);

  /// For the content or a quoted attribute of an HTML or SVG element.
  std::string
  escape_xml(const std::string &text);

  /// One cell of a CSV file. An apostrophe is put before what a spreadsheet would take for a
  /// formula; numbers are left alone.
  std::string
  escape_csv(const std::string &text);

  /// For LaTeX's text mode, with no package.
  std::string
  escape_latex(const std::string &text);

  /// Indented JSON with a final newline. Invalid UTF-8 is replaced, where dump() would throw.
  std::string
  dump_json(const nlohmann::ordered_json &json);
} // namespace lbrfd
