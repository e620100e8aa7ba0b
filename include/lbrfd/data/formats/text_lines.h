#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lbrfd::formats
{
  /// The lines of a text with any kind of line end, in UTF-8 and with plain spaces for no-break ones.
  /// Nothing if the bytes are no text.
  std::optional<std::vector<std::string>>
  text_lines(const std::string &bytes);
} // namespace lbrfd::formats
