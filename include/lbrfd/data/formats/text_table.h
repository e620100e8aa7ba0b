#pragma once

#include <lbrfd/data/formats/text_cells.h>

#include <string>

namespace lbrfd::formats
{
  /**
   * The place of a table among the lines of a text. It runs from the first line that may be a row
   * to the last. A line with a fault is a row like any other, so that reading it tells of the fault.
   */
  class TextTable
  {
  public:
    /// The lines and the name must outlive this. Only in 1D may "1,5" be a whole row.
    TextTable(const std::vector<std::string> &lines, const std::string &name, unsigned int dim);

    /// Without the empty cells at the end, unless they lie within the table.
    TableCells
    cells(std::size_t line) const;

    /// "height.csv:12"
    std::string
    place(std::size_t line) const;

    const std::vector<std::string> &lines;
    const std::string              &name;
    const char                      separator;

    /// The columns, with those of labels.
    std::size_t width = 0;

    /// The columns at the left in which no row has a number.
    std::size_t n_text_columns = 0;

    /// The lines of the rows.
    std::vector<std::size_t> rows;

    /// The last line of text above the rows, which may be a header or a title. Else empty.
    TableCells above;

  private:
    void
    measure();

    void
    find_rows();

    bool
    is_row(std::size_t line) const;

    bool
    is_row_without_numbers(const TableCells &cells) const;

    void
    refuse_marks_as_comments() const;
  };
} // namespace lbrfd::formats
