#pragma once

#include <optional>
#include <string_view>
#include <vector>

/// The cells of a table, as instruments and spreadsheets write them.
namespace lbrfd::formats
{
  /// Without quotes, spaces and a comment, and without the empty cells at the end. A space as the
  /// separator stands for any run of blanks.
  std::vector<std::string_view>
  split_cells(std::string_view line, char separator);

  /// With a decimal point or comma. NaN for a word that marks a missing value,
  /// and nothing for text.
  std::optional<double>
  number_in(std::string_view cell);
} // namespace lbrfd::formats
