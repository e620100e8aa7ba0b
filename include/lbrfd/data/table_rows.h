#pragma once

#include <array>
#include <string>
#include <vector>

namespace lbrfd
{
  /// With one argument the second is 0.
  struct TableRow
  {
    std::array<double, 2> arguments;
    double                value;
  };

  /// Sorted, and each once. Throws InputError unless they are those of a function, and span a line or an area.
  std::vector<TableRow>
  distinct_rows(std::vector<TableRow> rows, unsigned int n_arguments, const std::string &name);

  /// The values of one argument, sorted and each once.
  std::vector<double>
  sites_of(const std::vector<TableRow> &rows, unsigned int argument);

  /// See TableFunction::outline. The rows must be sorted.
  std::vector<std::array<double, 2>>
  outline_of(const std::vector<TableRow> &rows);

  /// The standard deviation of each value: that of its rounding, or the scatter of the rows if that is more. A short table counts as exact.
  std::vector<double>
  uncertainties_of(const std::vector<TableRow> &rows);
} // namespace lbrfd
