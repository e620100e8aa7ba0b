#include <lbrfd/data/table_rows.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <sstream>
#include <tuple>

namespace lbrfd
{
  namespace
  {
    /// The fit takes seconds beyond this.
    constexpr std::size_t most_table_rows = 100'000;

    /// Fewer values of an argument are too far apart for their rounding to show in a derivative, and too few to tell it from the function.
    constexpr std::size_t least_sites_to_smooth = 16;

    /// The deviation of a rounding error is the unit over the root of 12.
    constexpr double deviation_of_rounding = 0.29;

    /// No value counts as more certain than the first share of the largest, or than the second of the least certain one.
    constexpr double round_off_of_values = 1e-12, least_relative_uncertainty = 1e-3;

    /// The differences of these two orders are alike for scatter, whereas those of a function fall by more than the factor.
    constexpr std::size_t lower_order_of_scatter = 6, higher_order_of_scatter = 8;
    constexpr double      fall_of_differences = 0.6;

    /// An estimate of the scatter is uncertain by up to this over the root of the rows. Too low a one would let the fit follow the scatter.
    constexpr double margin_on_scatter = 3;

    /// The largest differences may be those of a singular end. Without that share, a normal sample has this deviation.
    constexpr double trimmed_share = 0.1, deviation_if_trimmed = 0.79;

    /// For each value the unit of its last digit. Programs drop the zeros at the end, so the longest number tells how many there were.
    std::vector<double>
    units_of(const std::vector<TableRow> &rows)
    {
      std::vector<int> exponents;
      int              most_digits = 0, most_decimals = 0;
      for (const TableRow &row : rows)
        {
          std::array<char, 32> buffer{};
          std::to_chars(
            buffer.begin(), buffer.end(), std::abs(row.value), std::chars_format::scientific);
          const std::string text(buffer.data());
          const int         n_digits = std::max(int(text.find('e')) - 1, 1),
                    exponent         = std::stoi(text.substr(text.find('e') + 1));
          exponents.push_back(row.value == 0 ? std::numeric_limits<double>::min_exponent10 :
                                               exponent);
          most_digits   = std::max(most_digits, n_digits);
          most_decimals = std::max(most_decimals, n_digits - 1 - exponent);
        }
      std::vector<double> units;
      units.reserve(rows.size());
      for (const int exponent : exponents)
        units.push_back(std::pow(10., std::max(-most_decimals, exponent + 1 - most_digits)));
      return units;
    }

    /// The deviation, in units of the last digit, that would explain the divided differences of an order along the lines of the table.
    double
    deviation_from_differences(const std::vector<TableRow> &rows,
                               const std::vector<double>   &units,
                               const std::size_t            order)
    {
      std::vector<double> squares;
      for (const unsigned int a : {0, 1})
        {
          std::vector<std::size_t> along(rows.size());
          std::iota(along.begin(), along.end(), 0);
          const auto at = [&](const std::size_t i, const unsigned int argument) {
            return rows[along[i]].arguments[argument];
          };
          std::sort(along.begin(), along.end(), [&](const std::size_t r, const std::size_t s) {
            return std::tie(rows[r].arguments[1 - a], rows[r].arguments[a]) <
                   std::tie(rows[s].arguments[1 - a], rows[s].arguments[a]);
          });
          for (std::size_t first = 0, last = order; last < rows.size(); ++first, ++last)
            if (at(first, 1 - a) == at(last, 1 - a))
              {
                double difference = 0, variance = 0;
                for (std::size_t i = first; i <= last; ++i)
                  {
                    double weight = 1;
                    for (std::size_t j = first; j <= last; ++j)
                      weight *= j == i ? 1 : (at(last, a) - at(first, a)) / (at(i, a) - at(j, a));
                    difference += weight * rows[along[i]].value;
                    variance += std::pow(weight * units[along[i]], 2);
                  }
                squares.push_back(difference * difference / variance);
              }
        }
      std::sort(squares.begin(), squares.end());
      squares.resize(std::lround((1 - trimmed_share) * double(squares.size())));
      return squares.empty() ? 0 :
                               std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.) /
                                         double(squares.size())) /
                                 deviation_if_trimmed;
    }

    /// That deviation with a margin, or 0 if the differences are those of a smooth function.
    double
    scatter_of(const std::vector<TableRow> &rows, const std::vector<double> &units)
    {
      const double scatter = deviation_from_differences(rows, units, higher_order_of_scatter);
      return scatter > fall_of_differences *
                         deviation_from_differences(rows, units, lower_order_of_scatter) ?
               (1 + margin_on_scatter / std::sqrt(double(rows.size()))) * scatter :
               0;
    }
  } // namespace

  std::vector<TableRow>
  distinct_rows(std::vector<TableRow> rows, const unsigned int n_arguments, const std::string &name)
  {
    if (rows.size() > most_table_rows)
      throw InputError(name + ": a table may have at most " + std::to_string(most_table_rows) +
                       " rows");
    std::sort(rows.begin(), rows.end(), [](const TableRow &a, const TableRow &b) {
      return a.arguments < b.arguments;
    });
    for (std::size_t r = 1; r < rows.size(); ++r)
      if (const auto &[arguments, value] = rows[r];
          arguments == rows[r - 1].arguments && value != rows[r - 1].value)
        {
          std::ostringstream text;
          text << name << ": two rows give different values, " << rows[r - 1].value << " and "
               << value << ", at " << arguments[0];
          if (n_arguments == 2)
            text << ", " << arguments[1];
          throw InputError(text.str() + ". The arguments come first, and the value last");
        }
    rows.erase(
      std::unique(rows.begin(),
                  rows.end(),
                  [](const TableRow &a, const TableRow &b) { return a.arguments == b.arguments; }),
      rows.end());
    if (rows.size() < 2)
      throw InputError(name + ": a table needs at least two rows");
    if (n_arguments == 2 && outline_of(rows).size() < 3)
      throw InputError(name + ": the two arguments lie on one line, so they give no function of "
                              "both. For one argument, keep only its column and that of the value");
    return rows;
  }

  std::vector<double>
  sites_of(const std::vector<TableRow> &rows, const unsigned int argument)
  {
    std::vector<double> sites;
    sites.reserve(rows.size());
    for (const TableRow &row : rows)
      sites.push_back(row.arguments[argument]);
    std::sort(sites.begin(), sites.end());
    sites.erase(std::unique(sites.begin(), sites.end()), sites.end());
    return sites;
  }

  std::vector<std::array<double, 2>>
  outline_of(const std::vector<TableRow> &rows)
  {
    // Andrew's monotone chain, along the bottom and back along the top. A turn by round-off is none.
    constexpr double                         least_turn = 1e-14;
    const std::array<std::vector<double>, 2> sites{sites_of(rows, 0), sites_of(rows, 1)};
    std::vector<std::array<double, 2>>       hull;
    for (unsigned int pass = 0; pass < 2 && sites[0].size() > 1 && sites[1].size() > 1; ++pass)
      {
        const std::size_t n_fixed = hull.size();
        for (std::size_t r = 0; r < rows.size(); ++r)
          {
            std::array<double, 2> next = rows[pass == 0 ? r : rows.size() - 1 - r].arguments;
            for (const unsigned int a : {0, 1})
              next[a] = (next[a] - sites[a].front()) / (sites[a].back() - sites[a].front());
            const auto turn = [&](const auto &p, const auto &q) {
              return (q[0] - p[0]) * (next[1] - p[1]) - (q[1] - p[1]) * (next[0] - p[0]);
            };
            while (hull.size() >= n_fixed + 2 && turn(hull.end()[-2], hull.back()) < least_turn)
              hull.pop_back();
            hull.push_back(next);
          }
        hull.pop_back();
      }
    return hull;
  }

  std::vector<double>
  uncertainties_of(const std::vector<TableRow> &rows)
  {
    std::vector<double> deviations = units_of(rows);
    double              largest    = std::numeric_limits<double>::min() / round_off_of_values;
    for (const TableRow &row : rows)
      largest = std::max(largest, std::abs(row.value));
    for (double &unit : deviations)
      unit /= largest;

    std::vector<TableRow> scaled = rows;
    for (TableRow &row : scaled)
      row.value /= largest;
    // Scatter beyond the last digit is not of the rounding, and so is no smaller where the values are.
    if (scatter_of(scaled, deviations) > 1)
      deviations.assign(rows.size(), *std::max_element(deviations.begin(), deviations.end()));
    const std::size_t n_sites = std::max(sites_of(rows, 0).size(), sites_of(rows, 1).size());
    const double      factor  = n_sites < least_sites_to_smooth ?
                                  0 :
                                  std::max(deviation_of_rounding, scatter_of(scaled, deviations)),
                 least        = std::max(round_off_of_values,
                                  least_relative_uncertainty * factor *
                                    *std::max_element(deviations.begin(), deviations.end()));
    for (double &deviation : deviations)
      deviation = largest * std::max(factor * deviation, least);
    return deviations;
  }
} // namespace lbrfd
