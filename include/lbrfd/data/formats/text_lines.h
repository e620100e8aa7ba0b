#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lbrfd::formats
{
  /**
   * The lines of a text in UTF-8, UTF-16, UTF-32 or Windows-1252 (which contains Latin-1), with any
   * kind of line end. They are in UTF-8, with plain spaces for no-break ones. Nothing if the bytes
   * are no text.
   */
  std::optional<std::vector<std::string>>
  text_lines(const std::string &bytes);
} // namespace lbrfd::formats
