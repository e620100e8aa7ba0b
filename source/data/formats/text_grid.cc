#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/text_labels.h>
#include <lbrfd/data/formats/text_lines.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <cmath>
#include <regex>
#include <set>

namespace lbrfd::formats
{
  namespace
  {
    /// Three columns of fewer rows are a grid, rather than a list of the points of one.
    constexpr std::size_t least_listed_points = 9;

    /// A message quotes so much of a cell.
    constexpr std::size_t longest_quote = 40;

    /// A longer line declares no value for gaps, and would strain the stack of std::regex.
    constexpr std::size_t longest_declaration = 100;

    /// The value that marks a gap, if a line above the rows reads like "NODATA_value -9999".
    std::optional<double>
    declared_gap(const TextTable &table)
    {
      static const std::regex declaration(
        R"([#"\s]*no[_ ]?data(?:[_ ]value)?[":=;,|\s]+([^";|\s]*\d).*)", std::regex::icase);
      for (std::size_t line = 0; line < table.rows[0]; ++line)
        if (std::smatch match; table.lines[line].size() <= longest_declaration &&
                               std::regex_match(table.lines[line], match, declaration))
          return split_cells(match.str(1), no_separator)[0].number;
      return {};
    }

    /// The use of points or of commas within the numbers.
    struct DecimalSign
    {
      char sign;

      /// The place and the text of the first cell that has it, fit for a message.
      std::string first_use = {};
      std::size_t n_uses = 0, n_before_three_digits = 0;
    };

    /// Reads the values of a table, and refuses each cell that is not plainly a number.
    class TextGrid
    {
    public:
      TextGrid(const TextTable &table, TableLabels labels)
        : table(table)
        , labels(std::move(labels))
        , gap(declared_gap(table))
      {
      }

      Grid
      read(const bool is_list)
      {
        grid.size = {table.width - labels.n_columns, table.rows.size() - labels.n_rows, 1};
        check_size(grid.size, table.name);
        for (std::size_t row = labels.n_rows; row < table.rows.size(); ++row)
          add_row(table.rows[row]);
        check_decimal_signs();
        refuse_totals();
        if (!is_list)
          refuse_list_of_points();
        grid.warnings = labels.warnings;
        if (table.separator == no_separator && comma.n_uses > 0)
          grid.warnings.push_back(
            table.name + ": the commas are read as decimal commas, which " +
            "leaves one column. A profile in 1D has no column of coordinates.");
        return std::move(grid);
      }

    private:
      void
      add_row(const std::size_t line)
      {
        const TableCells cells  = table.cells(line);
        const auto       refuse = [&](const std::string &fault, const bool may_be_text) {
          throw InputError(table.place(line) + ": " + fault +
                           (may_be_text && (line == table.rows[0] || line == table.rows.back()) ?
                                    "; if this line is no row of data, put # before it" :
                                    ""));
        };
        for (std::size_t c = labels.n_columns; c < cells.size(); ++c)
          {
            const std::string_view text   = cells[c].text;
            const auto             quoted = [&] {
              return "column " + std::to_string(c + 1) +
                     (text.empty() ? " is empty" :
                                                 " has '" + std::string(text.substr(0, longest_quote)) + "'");
            };
            const double value = cells[c].number.value_or(NAN);
            if (!std::isfinite(value))
              refuse(quoted() + (text.empty() ? "" : ", which is not a finite number"),
                     !cells[c].number && !text.empty());
            if (value == gap)
              refuse(quoted() + ", which the file declares as a gap; fill that gap in the data",
                     false);
            grid.values.push_back(value);

            for (DecimalSign *use : {&point, &comma})
              if (text.find(use->sign) < text.size())
                {
                  if (use->n_uses++ == 0)
                    use->first_use = table.place(line) + ": " + quoted();
                  use->n_before_three_digits += has_thousands(text, use->sign) ? 1 : 0;
                }
          }
        if (cells.size() != table.width)
          refuse("this row has " + std::to_string(cells.size()) + " columns, but others have " +
                   std::to_string(table.width) +
                   (line == table.rows.back() ? "; the file may be truncated" : ""),
                 true);
      }

      /// 1,200 has two readings unless another cell, such as 0,125 or 1,5, shows which is meant.
      void
      check_decimal_signs() const
      {
        if (point.n_uses > 0 && comma.n_uses > 0)
          throw InputError((point.n_uses < comma.n_uses ? point : comma).first_use +
                           ", so the file has both points and commas within its numbers; save it " +
                           "with one decimal sign, and with no sign between thousands");

        // Semicolons go with decimal commas, and a fixed count of decimals is in every cell.
        const bool         has_commas = comma.n_uses > 0, has_semicolons = table.separator == ';';
        const DecimalSign &use = has_commas ? comma : point;
        if (use.n_uses > 0 && use.n_before_three_digits == use.n_uses &&
            (has_semicolons ? use.n_uses < grid.values.size() : has_commas))
          throw InputError(use.first_use + ", where the " + (has_commas ? "comma" : "point") +
                           " may separate thousands or be a decimal sign; save the file with no " +
                           "sign between thousands, or with other than three decimals");
      }

      void
      refuse_totals() const
      {
        const std::string label(table.cells(table.rows.back())[0].text);
        for (const char *word : {"total", "grand total", "sum", "mean", "average"})
          if (grid.size[1] > 1 && boost::iequals(label, word))
            throw InputError(table.place(table.rows.back()) + ": the row '" + label +
                             "' sums up the others; put # before it, or rename it if it is data");
      }

      /// Such a list names each point of a lattice once, and most of them.
      void
      refuse_list_of_points() const
      {
        const std::vector<double> &v = grid.values;
        if (grid.size[0] != 3 || grid.size[1] < least_listed_points ||
            (v[0] == v[3]) == (v[1] == v[4]) || (v[3] == v[6]) == (v[4] == v[7]))
          return;
        std::set<double>                    xs, ys;
        std::set<std::pair<double, double>> points;
        for (std::size_t i = 0; i < v.size(); i += 3)
          {
            xs.insert(v[i]);
            ys.insert(v[i + 1]);
            points.emplace(v[i], v[i + 1]);
          }
        if (points.size() == grid.size[1] && std::min(xs.size(), ys.size()) > 1 &&
            xs.size() * ys.size() <= 2 * points.size())
          throw InputError(table.place(table.rows[labels.n_rows]) + ": these rows are a list of " +
                           "x, y and value; reshape it to a grid with one row for each y");
      }

      const TextTable            &table;
      const TableLabels           labels;
      const std::optional<double> gap;
      DecimalSign                 point{'.'}, comma{','};
      Grid                        grid;
    };
  } // namespace

  Grid
  read_text_grid(const std::string &bytes, const std::string &name, const unsigned int dim)
  {
    const std::optional<std::vector<std::string>> lines = text_lines(bytes);
    if (!lines)
      throw InputError(name + ": the file is damaged, or of an unknown kind. A data file is a " +
                       "PNG, a TIFF, a text or CSV grid, a .npy, a .vtu or a .pvd");
    const TextTable table(*lines, name, dim);
    return TextGrid(table, find_labels(table)).read(false);
  }

  Grid
  read_text_rows(const std::string &bytes, const std::string &name)
  {
    const std::optional<std::vector<std::string>> lines = text_lines(bytes);
    if (!lines)
      throw InputError(name + ": this is not a text file. Save the table as CSV");
    if (bytes.find_first_of("0123456789") == std::string::npos)
      throw InputError(name + ": the file holds no numbers");
    const TextTable table(*lines, name, 2);
    return TextGrid(table, labels_of_list(table)).read(true);
  }
} // namespace lbrfd::formats
