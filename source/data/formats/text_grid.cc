#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/text_cells.h>
#include <lbrfd/data/formats/text_lines.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace lbrfd::formats
{
  namespace
  {
    using Cells = std::vector<std::string_view>;

    /// So many lines at the end decide the separator, as headers stand at the start.
    constexpr std::size_t n_sampled_lines = 40;

    /// Three columns of fewer rows are a grid, rather than a list of the points of one.
    constexpr std::size_t least_listed_points = 9;

    /// A message quotes so much of a cell.
    constexpr std::size_t longest_quote = 40;

    std::size_t
    count_numbers(const Cells &cells)
    {
      return std::count_if(cells.begin(), cells.end(), [](const std::string_view cell) {
        return number_in(cell).has_value();
      });
    }

    /// Reads one block of numbers, which text may precede and follow.
    class TextGrid
    {
    public:
      TextGrid(const std::vector<std::string> &lines, const std::string &name)
        : lines(lines)
        , name(name)
      {
      }

      Grid
      read(const unsigned int dim)
      {
        choose_separator(dim);
        find_rows();
        find_labels();
        grid.size = {width - n_labels, rows.size(), 1};
        check_size(grid.size, name);
        for (const std::size_t line : rows)
          add_row(line);
        warn_of_doubts();
        return grid;
      }

    private:
      Cells
      cells_of(const std::size_t line) const
      {
        return split_cells(lines[line], separator);
      }

      std::string
      place(const std::size_t line) const
      {
        return name + ':' + std::to_string(line + 1);
      }

      /// The best one leaves the most lines with two or more numbers, and of those the fewest other
      /// cells. The comma comes last, as it may be a decimal comma.
      void
      choose_separator(const unsigned int dim)
      {
        std::pair<std::size_t, double> best{0, 0};
        for (const char candidate : {';', '\t', '|', ' ', ','})
          {
            std::pair<std::size_t, double> merit{0, 0};
            std::size_t                    n_seen = 0;
            for (std::size_t line = lines.size(); line-- > 0 && n_seen < n_sampled_lines;)
              if (const Cells cells = split_cells(lines[line], candidate);
                  lines[line].find_first_of("0123456789") != std::string::npos)
                {
                  ++n_seen;
                  if (const std::size_t n = count_numbers(cells); n > 1)
                    merit = {merit.first + 1, merit.second - double(cells.size() - n)};
                }
            if (merit > best)
              std::tie(best, separator) = std::pair(merit, candidate);
          }

        // A header must not pass for the one row of a table whose values stand in a column.
        const auto is_one_number = [](const std::string &line) {
          const Cells cells = split_cells(line, ';');
          return cells.size() == 1 && count_numbers(cells) == 1;
        };
        const std::size_t n_single = std::count_if(lines.begin(), lines.end(), is_one_number);
        if (n_single > 1 && (separator == ',' ? dim == 1 : n_single > best.first))
          {
            has_doubtful_commas = separator == ',';
            separator           = ';';
          }
      }

      /// A line that is mostly numbers is a row, so that a fault in it is not taken for a header.
      void
      find_rows()
      {
        std::size_t most = 0;
        for (std::size_t line = 0; line < lines.size(); ++line)
          if (const Cells cells = cells_of(line); !cells.empty())
            {
              const std::size_t n = count_numbers(cells);
              rows.push_back(line);
              n_numbers.push_back(n);
              n_cells.push_back(cells.size());
              most = std::max(most, n);
            }
        if (most == 0)
          throw InputError(name + ": the file holds no grid of numbers. A data file is a PNG, a " +
                           "TIFF, a text or CSV grid, a .npy, a .vtu or a .pvd");

        // The width is that of the middle one of the lines that have more than
        // half as many numbers.
        std::vector<std::size_t> widths;
        for (std::size_t r = 0; r < rows.size(); ++r)
          if (2 * n_numbers[r] > most)
            widths.push_back(n_cells[r]);
        std::nth_element(widths.begin(), widths.begin() + widths.size() / 2, widths.end());
        width = widths[widths.size() / 2];

        std::size_t first = 0, end = rows.size();
        while (first < end && !looks_like_row(first))
          ++first;
        while (end > first && !looks_like_row(end - 1) && !starts_with_number(rows[end - 1]))
          --end;
        header = first > 0 ? std::optional(rows[first - 1]) : std::nullopt;
        rows   = {rows.begin() + first, rows.begin() + end};
        if (rows.empty())
          throw InputError(name + ": the file holds no row of numbers");
      }

      bool
      starts_with_number(const std::size_t line) const
      {
        return number_in(cells_of(line)[0]).has_value();
      }

      /// "Width;256" is a header, but "1;x;3" is a row with a fault.
      bool
      looks_like_row(const std::size_t r) const
      {
        return n_numbers[r] == n_cells[r] || 2 * n_numbers[r] > std::max(width, n_cells[r]) ||
               (n_cells[r] == width && starts_with_number(rows[r]));
      }

      /// Leading columns that are empty or text in every row, or that stand under an empty corner.
      void
      find_labels()
      {
        const auto is_label_column = [&] {
          return std::none_of(rows.begin(), rows.end(), [&](const std::size_t line) {
            const Cells cells = cells_of(line);
            return n_labels >= cells.size() || number_in(cells[n_labels]).has_value();
          });
        };
        while (is_label_column())
          ++n_labels;

        const auto has_empty_corner = [&](const std::size_t line) {
          const Cells cells = cells_of(line);
          return cells.size() == width && n_labels + 1 < width && cells[n_labels].empty() &&
                 !cells[n_labels + 1].empty();
        };
        if (header && has_empty_corner(*header))
          ++n_labels;
        else if (rows.size() > 1 && has_empty_corner(rows[0]) && counts_up(rows[0], n_labels + 1))
          {
            rows.erase(rows.begin());
            ++n_labels;
          }
      }

      /// Whether the cells from this one on are 0, 1, 2, ... or 1, 2, 3, ...
      bool
      counts_up(const std::size_t line, const std::size_t first) const
      {
        const Cells       cells = cells_of(line);
        const std::size_t start = cells[first] == "1" ? 1 : 0;
        for (std::size_t c = first; c < cells.size(); ++c)
          if (cells[c] != std::to_string(start + c - first))
            return false;
        return true;
      }

      void
      add_row(const std::size_t line)
      {
        const Cells cells = cells_of(line);
        for (std::size_t c = n_labels; c < cells.size(); ++c)
          if (const std::optional<double> value = number_in(cells[c]);
              value && std::isfinite(*value))
            {
              grid.values.push_back(*value);
              has_point |= cells[c].find('.') != std::string::npos;
              if (cells[c].find(',') != std::string::npos && !line_with_comma)
                line_with_comma = line;
            }
          else
            throw InputError(place(line) + ": column " + std::to_string(c + 1) +
                             (cells[c].empty() ?
                                " is empty" :
                                " has '" + std::string(cells[c].substr(0, longest_quote)) +
                                  "', which is not a finite number"));
        if (cells.size() != width)
          throw InputError(place(line) + ": this row has " + std::to_string(cells.size()) +
                           " columns, but others have " + std::to_string(width) +
                           (line == rows.back() ? "; the file may be truncated" :
                            line == rows[0]     ? "; if it is a header, put # before it" :
                                                  ""));
        if (has_point && line_with_comma)
          throw InputError(place(*line_with_comma) +
                           ": the file has both points and commas within its numbers; save it " +
                           "with one decimal sign, and with no sign between thousands");
      }

      void
      warn_of_doubts()
      {
        if (has_doubtful_commas)
          grid.warnings.push_back(name + ": the commas are read as decimal commas, which leaves " +
                                  "one column. A profile in 1D has no column of coordinates.");
        if (!header && n_labels == 0 && width > 2 && rows.size() > 1 && counts_up(rows[0], 0) &&
            (has_point || line_with_comma))
          grid.warnings.push_back(place(rows[0]) + ": this row is read as data, but looks like " +
                                  "the numbers of the columns. If it is, put # before it.");

        // From one point of a grid to the next, just one coordinate changes.
        const std::vector<double> &v = grid.values;
        if (grid.size[0] == 3 && grid.size[1] >= least_listed_points &&
            (v[0] == v[3]) != (v[1] == v[4]) && (v[3] == v[6]) != (v[4] == v[7]))
          grid.warnings.push_back(name + ": this is read as a grid of three columns, but looks " +
                                  "like a list of x, y and value. If it is, reshape it.");
      }

      const std::vector<std::string> &lines;
      const std::string              &name;
      char                            separator = ';';

      /// The lines that are rows, and until they are chosen the counts for all that are not empty.
      std::vector<std::size_t>   rows, n_cells, n_numbers;
      std::optional<std::size_t> header, line_with_comma;
      std::size_t                width = 0, n_labels = 0;
      bool                       has_point = false, has_doubtful_commas = false;
      Grid                       grid;
    };
  } // namespace

  Grid
  read_text_grid(const std::string &bytes, const std::string &name, const unsigned int dim)
  {
    const std::optional<std::vector<std::string>> lines = text_lines(bytes);
    if (!lines)
      throw InputError(name + ": the file is damaged, or of an unknown kind. A data file is a " +
                       "PNG, a TIFF, a text or CSV grid, a .npy, a .vtu or a .pvd");
    return TextGrid(*lines, name).read(dim);
  }
} // namespace lbrfd::formats
