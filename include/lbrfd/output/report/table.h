#pragma once

#include <string>
#include <vector>

namespace lbrfd::report
{
  /// Rows of plain text, which each format escapes in its own way.
  class Table
  {
  public:
    enum class Align
    {
      left,
      right
    };

    /// The header is left out if no column has a title. @p latex_title is not escaped.
    void
    add_column(const std::string &title,
               Align              align       = Align::right,
               const std::string &latex_title = "");

    /// Missing cells at the end are empty.
    void
    add_row(std::vector<std::string> cells);

    /// A line across all columns that names the rows below it.
    void
    add_heading(const std::string &text);

    std::string
    as_text() const;

    std::string
    as_html() const;

    /// A tabular environment.
    std::string
    as_latex() const;

    /// Without the headings.
    std::string
    as_csv() const;

  private:
    struct Column
    {
      std::string title;
      Align       align;
      std::string latex_title;
    };

    /// A heading has no cells.
    struct Row
    {
      std::vector<std::string> cells;
      std::string              heading;
    };

    /// The titles, or nothing if all are empty.
    std::vector<std::string>
    header() const;

    std::vector<Column> columns;
    std::vector<Row>    rows;
  };
} // namespace lbrfd::report
