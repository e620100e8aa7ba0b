#pragma once

#include <lbrfd/data/formats/text_table.h>

namespace lbrfd::formats
{
  /// The first rows and columns of a table that are no data.
  struct TableLabels
  {
    std::size_t n_rows = 0, n_columns = 0;

    std::vector<std::string> warnings;
  };

  /// Text is a label. Numbers are labels only where the file marks them in a way that data never
  /// have. Throws if they may well be either.
  TableLabels
  find_labels(const TextTable &table);

  /// In a list an argument may well count, so only text is a label, or a column that the header leaves without a name.
  TableLabels
  labels_of_list(const TextTable &table);
} // namespace lbrfd::formats
