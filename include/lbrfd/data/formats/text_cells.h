#pragma once

#include <optional>
#include <string_view>
#include <vector>

/// The cells of a table, as instruments and spreadsheets write them.
namespace lbrfd::formats
{
  struct TableCell
  {
    /// Without the quotes and the blanks around it.
    std::string_view text;
    bool             is_quoted = false;

    /// With a decimal point or comma. Nothing for text, and NaN for what stands in the place of a
    /// number but cannot be used, such as NA, #DIV/0! or 1,200.5.
    std::optional<double> number;
  };

  using TableCells = std::vector<TableCell>;

  /// The separator of a table with one column.
  constexpr char no_separator = '\n';

  /// Up to a comment. A space as the separator stands for any run of blanks.
  TableCells
  split_cells(std::string_view line, char separator);

  /// The first word of the text, if it has the form of a spreadsheet's error in some language: a #
  /// and capitals, as in #DIV/0!, #WERT!, #YOK or #####. Else empty.
  std::string_view
  spreadsheet_mark(std::string_view text);

  /// Whether the text has groups of three digits, with this sign between them and no other.
  bool
  has_thousands(std::string_view text, char sign);
} // namespace lbrfd::formats
