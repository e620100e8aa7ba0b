#pragma once

#include <boost/algorithm/string/join.hpp>

#include <string>
#include <string_view>
#include <vector>

/// The building blocks of the reports.
namespace lbrfd::report
{
  /// With at most so many significant digits, and no trailing zeros.
  std::string
  general(double value, int n_digits = 6);

  std::string
  fixed(double value, int n_decimals);

  std::string
  scientific(double value, int n_decimals);

  /// The shortest text that reads back as the same number.
  std::string
  full_precision(double value);

  /// NaN unless the whole text is a number.
  double
  parse_number(std::string_view text);

  /// The number of code points in valid UTF-8.
  std::size_t
  n_characters(const std::string &text);

  /// printable(text), cut to so many characters with an ellipsis.
  std::string
  shortened(const std::string &text, std::size_t max_characters);

  using boost::algorithm::join;

  /// The parts between separators, empty ones included. They point into the text.
  std::vector<std::string_view>
  split(std::string_view text, char separator);
} // namespace lbrfd::report
