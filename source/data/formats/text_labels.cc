#include <lbrfd/data/formats/text_labels.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <cmath>

namespace lbrfd::formats
{
  namespace
  {
    /// Any two numbers are evenly spaced, and data often start with 0, 1.
    constexpr std::size_t least_telling_labels = 3;

    /// Rounding may change the steps between coordinates by this share.
    constexpr double unevenness_of_coordinates = 0.1;

    /// Numbers that a program has calculated are equal up to this share.
    constexpr double label_round_off = 1e-6;

    /// Whether the cells are `first`, `first` + 1, ..., written as whole numbers.
    bool
    counts_from(const std::size_t first, const TableCells &cells)
    {
      for (std::size_t i = 0; i < cells.size(); ++i)
        if (cells[i].text != std::to_string(first + i))
          return false;
      return true;
    }

    bool
    is_count(const TableCells &cells)
    {
      return counts_from(0, cells) || counts_from(1, cells);
    }

    /// Whether the cells are the coordinates or the numbers of equal pixels.
    bool
    is_axis(const TableCells &cells, const double unevenness = unevenness_of_coordinates)
    {
      const auto   at   = [&](const std::size_t i) { return cells[i].number.value_or(NAN); };
      const double step = (at(cells.size() - 1) - at(0)) / (cells.size() - 1.);
      for (std::size_t i = 1; i < cells.size(); ++i)
        if (!(std::abs(at(i) - at(i - 1) - step) < unevenness * std::abs(step)))
          return false;
      return cells.size() >= least_telling_labels || at(0) == 0 || is_count(cells);
    }

    /// Whether only the first of two rows or columns is in quotes, and not for the sake of commas.
    bool
    are_quoted_names(const TableCells &cells, const TableCells &next)
    {
      return std::all_of(cells.begin(),
                         cells.end(),
                         [](const TableCell &cell) {
                           return cell.is_quoted && !cell.text.empty() &&
                                  cell.text.find(',') == std::string_view::npos;
                         }) &&
             std::none_of(
               next.begin(), next.end(), [](const TableCell &cell) { return cell.is_quoted; });
    }

    class LabelFinder
    {
    public:
      explicit LabelFinder(const TextTable &table)
        : table(table)
        , margin(table.n_text_columns)
        , top(table.cells(table.rows[0]))
        , has_header(table.above.size() == table.width)
      {
        labels.n_columns = margin;
        // A faulty row gets an empty cell here, and its message when it is read.
        for (const std::size_t line : table.rows)
          {
            const TableCells cells = table.cells(line);
            side.push_back(margin < cells.size() ? cells[margin] : TableCell());
            beside.push_back(margin + 1 < cells.size() ? cells[margin + 1] : TableCell());
          }
      }

      TableLabels
      find()
      {
        if (has_header)
          follow_header();
        else if (starts_with_coordinates())
          return labels;

        if (labels.n_columns == 0 && table.width > 1 &&
            (has_short_header() || are_labels(side, beside, false)))
          ++labels.n_columns;
        if (!has_header && side.size() > 1 && top.size() == table.width &&
            are_labels(
              {top.begin() + labels.n_columns, top.end()}, table.cells(table.rows[1]), true))
          ++labels.n_rows;
        return labels;
      }

    private:
      /// Labels stand under an empty corner. A column with a name and no content is one of gaps.
      void
      follow_header()
      {
        std::size_t corner = 0;
        while (table.above[corner].text.empty())
          ++corner;
        if (corner > margin && corner - margin <= table.width - corner)
          labels.n_columns = corner;
        for (std::size_t c = margin; c-- > corner;)
          if (std::all_of(table.rows.begin(), table.rows.end(), [&](const std::size_t line) {
                const TableCells cells = table.cells(line);
                return c >= cells.size() || cells[c].text.empty();
              }))
            labels.n_columns = c;
      }

      /// A header of numbers has a corner that is empty, a name, or left out.
      bool
      starts_with_coordinates()
      {
        const bool lacks_corner = top.size() + 1 == table.width;
        if (side.size() < 2 || !(lacks_corner || top.size() == table.width))
          return false;

        if (margin > 0 && !table.cells(table.rows[1])[0].text.empty() &&
            (lacks_corner ? top[0].number && is_axis(top) : top[0].text.empty()))
          {
            labels.n_rows = 1;
            return true;
          }
        const std::size_t first = lacks_corner ? margin : margin + 1;
        // A short line whose first cell continues the labels below it is a row with a fault.
        if (first >= top.size() ||
            (lacks_corner ? is_axis(side) : top[margin].number.has_value()) ||
            !is_axis({top.begin() + first, top.end()}) ||
            !is_axis({side.begin() + 1, side.end()}) || is_ramp())
          return false;
        labels = {1, margin + 1, {}};
        return true;
      }

      /// R counts the rows under a header that has no corner.
      bool
      has_short_header() const
      {
        return table.above.size() + 1 == table.width && side.size() > 1 && is_count(side) &&
               std::none_of(table.above.begin(),
                            table.above.end(),
                            [](const TableCell &cell) { return cell.number.has_value(); }) &&
               !is_ramp();
      }

      /// For the first row or column, where no corner tells. `next` is the second one.
      bool
      are_labels(const TableCells &cells, const TableCells &next, const bool is_row)
      {
        if (are_quoted_names(cells, next))
          return true;
        if (cells.size() > 1 && is_count(cells))
          return is_index(cells, is_row);
        if (cells.size() > least_telling_labels && is_axis(cells, label_round_off) &&
            !is_axis(next))
          labels.warnings.push_back(
            table.place(table.rows[0]) + (is_row ? ": this row" : ": column 1") +
            " is read as data, but is evenly spaced. If it holds coordinates, remove it.");
        return false;
      }

      /// pandas counts rows and columns from 0, and gives each real number a decimal sign.
      bool
      is_index(const TableCells &cells, const bool is_row)
      {
        std::size_t n_others = 0, n_reals = 0;
        for (std::size_t r = is_row ? 1 : 0; r < table.rows.size(); ++r)
          {
            const TableCells row = table.cells(table.rows[r]);
            for (std::size_t c = is_row ? labels.n_columns : 1; c < row.size(); ++c, ++n_others)
              n_reals += row[c].text.find_first_of(".,eE") < row[c].text.size() ? 1 : 0;
          }
        const bool from_zero = cells[0].text == "0", are_reals = n_reals == n_others,
                   is_telling = cells.size() >= least_telling_labels;
        if (from_zero && are_reals && is_telling)
          return true;

        const std::string doubt =
          table.place(table.rows[0]) + ": " +
          (is_row ? "this row may be data, or may number the columns. Put # before it" :
                    "column 1 may be data, or may number the rows. Remove it") +
          " if it is no data, and else write its " + std::string(cells[0].text) +
          " with a decimal sign";
        if (is_telling && (from_zero ? n_reals == 0 : are_reals) && !is_ramp())
          throw InputError(doubt);
        if (is_telling ? n_reals > 0 : from_zero && are_reals)
          labels.warnings.push_back(doubt + ". It is read as data.");
        return false;
      }

      /// Whether all the numbers lie in a plane, so that those at the edge continue the others.
      bool
      is_ramp() const
      {
        // Columns are counted from the right, since the first row may lack its corner.
        const auto at = [](const TableCells &cells, const std::size_t i) {
          return i < cells.size() ? cells[cells.size() - 1 - i].number.value_or(NAN) : NAN;
        };
        const TableCells second = table.cells(table.rows[1]);
        const double     across = at(second, 1) - at(second, 0), down = at(second, 0) - at(top, 0);
        for (std::size_t j = 0; j < table.rows.size(); ++j)
          {
            const TableCells row = table.cells(table.rows[j]);
            for (std::size_t i = 0; i < row.size(); ++i)
              if (std::abs(at(row, i) - at(top, 0) - i * across - j * down) >
                  label_round_off * (i * std::abs(across) + j * std::abs(down)))
                return false;
          }
        return std::isfinite(across + down);
      }

      const TextTable  &table;
      const std::size_t margin;

      /// The first row, and the first two columns that have numbers.
      TableCells top, side, beside;

      const bool  has_header;
      TableLabels labels;
    };
  } // namespace

  TableLabels
  find_labels(const TextTable &table)
  {
    return LabelFinder(table).find();
  }

  TableLabels
  labels_of_list(const TextTable &table)
  {
    TableCells first;
    for (const std::size_t line : table.rows)
      first.push_back(table.cells(line).at(0));
    const bool has_no_corner =
                 table.width > 2 && table.above.size() + 1 == table.width && counts_from(1, first),
               has_empty_corner = table.width > 2 && table.above.size() == table.width &&
                                  table.above[0].text.empty();
    return {0,
            std::max<std::size_t>(table.n_text_columns, has_no_corner || has_empty_corner ? 1 : 0),
            {}};
  }
} // namespace lbrfd::formats
