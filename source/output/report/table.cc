#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/table.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>

namespace lbrfd::report
{
  namespace
  {
    std::vector<std::string>
    escaped(std::vector<std::string> cells, std::string (*escape)(const std::string &))
    {
      std::transform(cells.begin(), cells.end(), cells.begin(), escape);
      return cells;
    }
  } // namespace

  void
  Table::add_column(const std::string &title, const Align align, const std::string &latex_title)
  {
    columns.push_back(
      {printable(title), align, latex_title.empty() ? escape_latex(title) : latex_title});
  }

  void
  Table::add_row(std::vector<std::string> cells)
  {
    cells.resize(columns.size());
    rows.push_back({escaped(std::move(cells), printable), ""});
  }

  void
  Table::add_heading(const std::string &text)
  {
    rows.push_back({{}, printable(text)});
  }

  std::vector<std::string>
  Table::header() const
  {
    std::vector<std::string> titles(columns.size());
    std::transform(columns.begin(), columns.end(), titles.begin(), [](auto &c) { return c.title; });
    if (join(titles, "").empty())
      titles.clear();
    return titles;
  }

  std::string
  Table::as_text() const
  {
    std::vector<Row> lines = rows;
    if (!header().empty())
      lines.insert(lines.begin(), {header(), ""});

    std::vector<std::size_t> widths(columns.size());
    for (const Row &row : lines)
      for (std::size_t c = 0; c < row.cells.size(); ++c)
        widths[c] = std::max(widths[c], n_characters(row.cells[c]));

    std::string text;
    for (const Row &row : lines)
      {
        std::string line = row.heading;
        for (std::size_t c = 0; c < row.cells.size(); ++c)
          {
            const std::string &cell = row.cells[c];
            const std::string  padding(widths[c] - n_characters(cell), ' ');
            line += "  ";
            line += columns[c].align == Align::left ? cell + padding : padding + cell;
          }
        text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
      }
    return text;
  }

  std::string
  Table::as_html() const
  {
    std::string html     = "<div class='table'><table>\n";
    const auto  add_line = [&](const std::vector<std::string> &cells, const std::string &tag) {
      html += "<tr>";
      for (std::size_t c = 0; c < cells.size(); ++c)
        {
          html += "<" + tag + (columns[c].align == Align::right ? " class='right'>" : ">");
          html += escape_xml(cells[c]) + "</" + tag + ">";
        }
      html += "</tr>\n";
    };

    if (!header().empty())
      add_line(header(), "th");
    for (const Row &row : rows)
      if (row.cells.empty())
        html += "<tr><th class='heading' colspan='" + std::to_string(columns.size()) + "'>" +
                escape_xml(row.heading) + "</th></tr>\n";
      else
        add_line(row.cells, "td");
    return html + "</table></div>\n";
  }

  std::string
  Table::as_latex() const
  {
    std::string              alignment;
    std::vector<std::string> titles;
    for (const Column &column : columns)
      {
        alignment += column.align == Align::left ? 'l' : 'r';
        titles.push_back(column.latex_title);
      }

    std::string latex = "\\begin{tabular}{" + alignment + "}\n\\hline\n";
    if (!header().empty())
      latex += join(titles, " & ") + " \\\\\n\\hline\n";
    for (const Row &row : rows)
      if (row.cells.empty())
        latex += "\\multicolumn{" + std::to_string(columns.size()) + "}{l}{\\emph{" +
                 escape_latex(row.heading) + "}} \\\\\n";
      else
        latex += join(escaped(row.cells, escape_latex), " & ") + " \\\\\n";
    return latex + "\\hline\n\\end{tabular}\n";
  }

  std::string
  Table::as_csv() const
  {
    std::string csv = join(escaped(header(), escape_csv), ",") + '\n';
    for (const Row &row : rows)
      if (!row.cells.empty())
        csv += join(escaped(row.cells, escape_csv), ",") + '\n';
    return csv;
  }
} // namespace lbrfd::report
