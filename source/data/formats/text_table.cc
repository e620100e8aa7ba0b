#include <lbrfd/data/formats/text_table.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <map>

namespace lbrfd::formats
{
  namespace
  {
    /// About so many lines, from all over the file, decide the separator.
    constexpr std::size_t n_sampled_lines = 100;

    /// In the order of preference. A comma may also be a decimal sign, so it comes last.
    constexpr std::string_view table_separators = ";\t| ,";

    /// A line such as "Width 256" counts so little that it decides only if all lines are like it.
    constexpr double weight_of_a_title = 1e-3;

    bool
    holds_number(const TableCell &cell)
    {
      return cell.number.has_value();
    }

    bool
    holds_text(const TableCell &cell)
    {
      return !cell.number && !cell.text.empty();
    }

    std::size_t
    count_cells(const TableCells &cells, bool (*test)(const TableCell &))
    {
      return std::count_if(cells.begin(), cells.end(), test);
    }

    /// Up to the last cell that is not empty.
    std::size_t
    filled_width(const TableCells &cells)
    {
      return cells.rend() - std::find_if(cells.rbegin(), cells.rend(), [](const TableCell &cell) {
               return !cell.text.empty();
             });
    }

    /// The say that a line has in the separator and the width.
    double
    weight_of(const TableCells &cells)
    {
      const std::size_t n_numbers = count_cells(cells, holds_number);
      return n_numbers * (n_numbers > count_cells(cells, holds_text) ? 1 : weight_of_a_title);
    }

    /// The first of those with the most votes.
    std::size_t
    winner(const std::map<std::size_t, double> &votes)
    {
      return std::max_element(votes.begin(),
                              votes.end(),
                              [](const auto &a, const auto &b) { return a.second < b.second; })
        ->first;
    }

    /// Each line votes for the separator that cuts it into numbers and the fewest cells of text.
    char
    choose_separator(const std::vector<std::string> &lines, const unsigned int dim)
    {
      std::vector<std::string_view> filled;
      for (const std::string_view line : lines)
        if (const std::size_t first = line.find_first_not_of(" \t");
            first < line.size() && line[first] != '#')
          filled.push_back(line.substr(0, line.find_last_not_of(" \t") + 1));

      const std::size_t             none = table_separators.size();
      std::map<std::size_t, double> votes{{none, 0}};
      std::size_t                   n_single_numbers = 0, n_other_pairs = 0;
      for (std::size_t l = 0; l < filled.size(); l += 1 + filled.size() / n_sampled_lines)
        {
          const TableCells whole = split_cells(filled[l], no_separator);
          std::size_t      best  = none;
          TableCells       cut   = whole;
          for (std::size_t s = 0; s < none; ++s)
            if (const TableCells cells = split_cells(filled[l], table_separators[s]);
                cells.size() > 1 && count_cells(cells, holds_number) > 0 &&
                (best == none || count_cells(cells, holds_text) < count_cells(cut, holds_text)))
              std::tie(best, cut) = std::pair(s, cells);
          votes[best] += weight_of(cut);
          if (whole[0].number)
            n_single_numbers += cut.size() == 1 || (cut.size() == 2 && best + 1 == none) ? 1 : 0;
          else
            n_other_pairs += split_cells(filled[l], ',').size() == 2 ? 1 : 0;
        }

      // In 1D, lines such as "1,5" are a column, unless a header or a row shows that there are two.
      const char separator = winner(votes) == none ? no_separator : table_separators[winner(votes)];
      return separator == ',' && dim == 1 && n_single_numbers > 1 && n_other_pairs == 0 ?
               no_separator :
               separator;
    }
  } // namespace

  TextTable::TextTable(const std::vector<std::string> &lines,
                       const std::string              &name,
                       const unsigned int              dim)
    : lines(lines)
    , name(name)
    , separator(choose_separator(lines, dim))
  {
    measure();
    find_rows();
    if (rows.empty())
      throw InputError(name + ": the file holds no grid of numbers. A data file is a PNG, a " +
                       "TIFF, a text or CSV grid, a .npy, a .vtu or a .pvd");
    refuse_marks_as_comments();

    // An empty column at the end belongs to the table if it has a name.
    if (above.size() > width && count_cells(above, holds_number) == 0 &&
        split_cells(lines[rows[0]], separator).size() >= above.size())
      width = above.size();
  }

  TableCells
  TextTable::cells(const std::size_t line) const
  {
    TableCells result = split_cells(lines[line], separator);
    result.resize(std::max(filled_width(result), std::min(result.size(), width)));
    return result;
  }

  std::string
  TextTable::place(const std::size_t line) const
  {
    return name + ':' + std::to_string(line + 1);
  }

  /// The width is that of the lines which hold most of the numbers.
  void
  TextTable::measure()
  {
    std::map<std::size_t, double>      votes{{0, 0}};
    std::map<std::size_t, std::size_t> first_number;
    for (std::size_t line = 0; line < lines.size(); ++line)
      if (const TableCells all = split_cells(lines[line], separator);
          filled_width(all) > 0 || (separator == no_separator && all[0].is_quoted))
        {
          rows.push_back(line);
          votes[filled_width(all)] += weight_of(all);
          const std::size_t column =
            std::find_if(all.begin(), all.end(), holds_number) - all.begin();
          std::size_t &least = first_number.try_emplace(filled_width(all), column).first->second;
          least              = std::min(least, column);
        }
    width          = winner(votes);
    n_text_columns = first_number[width];
  }

  /// A row starts with a number, or numbers fill half of its columns. "Width;256" is then a title
  /// above three columns, and a row with a fault above two.
  bool
  TextTable::is_row(const std::size_t line) const
  {
    const TableCells  all       = cells(line);
    const std::size_t n_numbers = count_cells(all, holds_number);
    if (n_numbers > 0 && (std::find_if(all.begin(), all.end(), holds_number) <
                            std::find_if(all.begin(), all.end(), holds_text) ||
                          2 * n_numbers >= width - n_text_columns ||
                          (filled_width(all) == width && separator != ' ')))
      return true;

    // So is one whose separators are wrong, or whose only cell is a gap or starts as a number does.
    std::string words = lines[line];
    std::replace_if(
      words.begin(),
      words.end(),
      [](const char c) { return c == '"' || table_separators.find(c) < table_separators.size(); },
      ' ');
    const TableCells loose = split_cells(words, ' ');
    return (count_cells(loose, holds_number) > 0 && count_cells(loose, holds_text) == 0) ||
           (width == 1 && words.find_first_of("0123456789") == words.find_first_not_of(" +-."));
  }

  /// A label with gaps after it, or with a bad value where there is only one.
  bool
  TextTable::is_row_without_numbers(const TableCells &cells) const
  {
    return n_text_columns > 0 && cells.size() > n_text_columns &&
           holds_text(cells[n_text_columns - 1]) &&
           ((cells.size() == width && width == n_text_columns + 1) ||
            !std::all_of(cells.begin() + n_text_columns, cells.end(), holds_text));
  }

  /// A spreadsheet's mark with the rest of a row after it is no comment. In a single column there
  /// is no rest, so it must stand between the rows.
  void
  TextTable::refuse_marks_as_comments() const
  {
    for (std::size_t line = 0; line < lines.size(); ++line)
      if (const std::string_view mark = spreadsheet_mark(lines[line]);
          !mark.empty() && cells(line).size() < 2 &&
          (width > 1 || (line > rows.front() && line < rows.back())))
        if (const TableCells rest =
              split_cells(std::string_view(lines[line]).substr(mark.size()), separator);
            count_cells(rest, holds_number) + 1 == width && count_cells(rest, holds_text) == 0)
          throw InputError(place(line) + ": column 1 has '" + std::string(mark) +
                           "', which is not a finite number; if this line is a comment, put a " +
                           "space after its #");
  }

  /// Narrows `rows`, which starts as all the lines that have cells.
  void
  TextTable::find_rows()
  {
    if (width == 0)
      rows.clear();

    auto first = rows.begin();
    for (bool is_below_header = false; first != rows.end() && !is_row(*first); ++first)
      {
        TableCells all = cells(*first);
        if (is_below_header && is_row_without_numbers(all))
          break;
        all.resize(filled_width(all));
        is_below_header |= all.size() == width;
        above = std::move(all);
      }
    rows.erase(rows.begin(), first);

    // No header can follow the rows, so a line of their width is one of them, unless it is prose.
    const auto is_footer = [&](const std::size_t line) {
      const TableCells all = cells(line);
      const bool       is_prose =
        separator == ' ' && std::any_of(lines[line].begin(), lines[line].end(), [](const char c) {
          return c >= 'A' && c <= 'z';
        });
      return !is_row(line) && !is_row_without_numbers(all) &&
             (filled_width(all) != width || is_prose);
    };
    while (!rows.empty() && is_footer(rows.back()))
      rows.pop_back();
  }
} // namespace lbrfd::formats
